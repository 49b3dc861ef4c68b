import os
import stat

import pytest

from polycr import InputError
from polycr.foundation import cache
from polycr.foundation.files import atomic_writer, write_text


def test_a_failed_write_leaves_the_old_file_and_no_scraps(tmp_path):
    target = tmp_path / "table.txt"
    write_text(target, "old")
    with pytest.raises(KeyboardInterrupt), atomic_writer(target) as stream:
        stream.write("new")
        raise KeyboardInterrupt
    assert target.read_text() == "old"
    assert os.listdir(tmp_path) == ["table.txt"]


def test_writing_keeps_a_link_and_the_permissions(tmp_path):
    (real := tmp_path / "real").write_text("old")
    real.chmod(0o600)
    (link := tmp_path / "link").symlink_to(real)
    write_text(link, "new")
    assert link.is_symlink() and real.read_text() == "new"
    assert stat.S_IMODE(real.stat().st_mode) == 0o600


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="Cannot write .*nowhere"):
        write_text(tmp_path / "nowhere" / "file", "")


@pytest.mark.parametrize("damage", [lambda b: b[:-9], lambda b: b.replace(b"41", b"42"), lambda b: b"[]"])
def test_a_damaged_entry_reads_as_absent(damage, tmp_path, monkeypatch):
    monkeypatch.setenv("POLYCR_CACHE", str(tmp_path))
    assert cache.store("entry", {"count": 41}) and cache.load("entry") == {"count": 41}
    (path := tmp_path / "entry.json").write_bytes(damage(path.read_bytes()))
    assert cache.load("entry") is None


def test_an_entry_under_another_name_reads_as_absent(tmp_path, monkeypatch):
    monkeypatch.setenv("POLYCR_CACHE", str(tmp_path))
    assert cache.store("entry", {"count": 41})
    (tmp_path / "entry.json").rename(tmp_path / "other.json")
    assert cache.load("other") is None
