import errno
from pathlib import Path

import pytest

from engine import files
from engine.findings import InputError


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: There is no such file"):
        files.read_bytes(tmp_path / "absent.csv")


def test_a_file_over_the_limit_is_refused(tmp_path):
    (tmp_path / "big").write_bytes(bytes(11))
    assert files.read_bytes(tmp_path / "big", 11) == bytes(11)
    with pytest.raises(InputError, match="larger than the limit"):
        files.read_bytes(tmp_path / "big", 10)


def test_a_file_that_excel_holds_leaves_every_old_file_in_place(tmp_path, monkeypatch):
    old = {tmp_path / name: name.encode() for name in ("a.pdf", "b.xlsx")}
    files.write_files(old)
    replace = Path.replace

    def held_open(path, target):
        if "b.xlsx" in (path.name, target.name):
            raise PermissionError(errno.EACCES, "Permission denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", held_open)
    with pytest.raises(InputError, match=r"b\.xlsx.*Close it in Excel"):
        files.write_files(dict.fromkeys((*old, tmp_path / "c.json"), b"new"))
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == old


def test_a_full_disk_is_named_and_leaves_nothing_behind(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    files.write_file(tmp_path / "a", b"old")
    monkeypatch.setattr(files.os, "fsync", full)
    with pytest.raises(InputError, match="The disk is full"):
        files.write_file(tmp_path / "a", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
