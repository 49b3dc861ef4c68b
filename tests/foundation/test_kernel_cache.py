"""Kernels run wherever numba's cache fails, in real processes with real failures."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import polycr

SOURCE = """
from polycr.geometry.numbers.machine import compiled

@compiled()
def scaled(x):
    return {factor} * x
"""
CALL = "import own; print(own.scaled(7), sum(own.scaled.stats.cache_hits.values()))"


@pytest.fixture
def run(tmp_path):
    (tmp_path / "own.py").write_text(SOURCE.format(factor=2))

    def call(code=CALL, most_bytes=None, **environment):
        limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({most_bytes},) * 2)\n"
        done = subprocess.run(
            [sys.executable, "-B", "-c", limit * (most_bytes is not None) + code],
            cwd=tmp_path,
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "numba")} | environment,
            capture_output=True,
            text=True,
        )
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.split()

    return call


def test_a_kernel_runs_with_no_folder_to_write(run, tmp_path):
    (blocked := tmp_path / "__pycache__").touch()  # A file in a folder's place stops even root.
    places = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), str(blocked))
    assert run(**places) == ["14", "0"]


def test_code_is_kept_and_a_cut_file_is_replaced(run, tmp_path):
    run()
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(index.read_bytes()[:40])
    assert run() == ["14", "0"]
    assert run() == ["14", "1"]


def test_a_disk_that_fills_midway_does_not_revive_older_code(run, tmp_path):
    run()
    (index,), (code,) = tmp_path.rglob("*.nbi"), tmp_path.rglob("*.nbc")
    between = (index.stat().st_size + code.stat().st_size) // 2
    (tmp_path / "own.py").write_text(SOURCE.format(factor=30))
    assert run(most_bytes=between) == ["210", "0"]
    assert run() == ["210", "0"]


def test_a_command_compiles_on_a_full_disk(run):
    command = "from polycr.cli.main import main; main(['vertices', 'css', '3', '--json'])"
    assert "6," in run(command, most_bytes=0)


def test_every_kernel_has_the_shared_decorator():
    sources = Path(polycr.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if "jit(" in path.read_text()] == ["compiler.py"]
