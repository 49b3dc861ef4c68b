import subprocess
import sys
from pathlib import Path

import pytest

import polycr as pc
from polycr.io.examples import EXAMPLES

FOLDER = Path(__file__).parents[2] / "data" / "examples"


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_the_file_in_the_clone_and_has_the_subjects_it_claims(cli, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("example", name).out == f"Wrote {name}_simulated.csv\n"
    (written,) = tmp_path.iterdir()
    assert written.read_text() == (FOLDER / written.name).read_text() == cli("example", name, "-o", "-").out
    assert len(pc.read_choices(written).groups[0].subjects) == int(EXAMPLES[name].split()[0])


def test_another_file_is_replaced_only_on_request(cli, tmp_path):
    (own := tmp_path / "lunch_simulated.csv").write_text("mine")
    refused = cli("example", "-o", tmp_path)
    assert (refused.status, own.read_text()) == (2, "mine") and "--overwrite" in refused.err
    assert cli("example", "-o", own, "--overwrite").status == cli("example", "-o", own).status == 0
    assert own.read_text().startswith("subject,")
    assert "Choose from: lunch" in cli("example", "dinner").err


def test_the_script_gives_the_shipped_files(tmp_path):
    subprocess.run([sys.executable, FOLDER / "simulate.py", tmp_path], check=True)
    assert [path.read_bytes() == (FOLDER / path.name).read_bytes() for path in tmp_path.iterdir()] == [
        True
    ] * 3
