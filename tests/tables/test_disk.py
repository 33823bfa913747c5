import os
import sys
from pathlib import Path

import pytest

from clsc_core import InputError
from clsc_core.tables import disk
from clsc_core.tables.write import write_files
from tests.disks import contents, fill_disk, protect

OLD = {"a.csv": b"old a", "b.csv": b"old b"}
NEW = {"a.csv": b"new a", "deep/er/c.csv": b"new c", "b.csv": b"new b"}
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such files.")


@pytest.mark.parametrize("last", NEW)
def test_a_disk_that_fills_at_any_file_leaves_all_as_it_was(tmp_path, monkeypatch, last):
    write_files(OLD, tmp_path / "old")
    before = contents(tmp_path)
    fill_disk(monkeypatch, tmp_path, lambda content: content == NEW[last])
    for place in ("old", "new/folder"):
        with pytest.raises(InputError, match="Make room on the disk"):
            write_files(NEW, tmp_path / place)
    assert contents(tmp_path) == before


def test_a_file_that_is_held_or_protected_keeps_the_others_old_too(tmp_path, monkeypatch):
    write_files(OLD, tmp_path)
    protect(monkeypatch, tmp_path / "b.csv")
    with pytest.raises(InputError, match=r'b\.csv" cannot be written: Permission denied\. Close it'):
        write_files(NEW, tmp_path)
    assert contents(tmp_path) == OLD


def test_a_library_s_half_written_file_does_not_replace_the_old_one(tmp_path, monkeypatch):
    with disk.drafted(tmp_path / "model.lp") as draft:
        draft.write_bytes(b"old")
    fill_disk(monkeypatch, tmp_path)
    with pytest.raises(InputError, match=r"model\.lp"), disk.drafted(tmp_path / "model.lp") as draft:
        draft.write_bytes(b"new")
    assert contents(tmp_path) == {"model.lp": b"old"}


def test_a_rename_is_tried_again_but_not_for_ever(tmp_path, monkeypatch):
    replace, refusals = Path.replace, []

    def held_by_a_scanner(source, target):
        if refusals:
            raise refusals.pop()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", held_by_a_scanner)
    monkeypatch.setattr(disk, "_SECONDS_BEFORE_RETRIES", (0, 0, 0))
    refusals += [PermissionError()] * 3
    disk.write_file(tmp_path / "a.csv", b"first")
    refusals += [PermissionError()] * 4
    with pytest.raises(InputError, match="cannot be written"):
        disk.write_file(tmp_path / "a.csv", b"second")
    assert contents(tmp_path) == {"a.csv": b"first"}


def test_trying_a_place_out_leaves_nothing(tmp_path):
    disk.check_writable(tmp_path / "new" / "folder", is_folder=True)
    disk.check_writable(tmp_path / "new" / "plan.zip", is_folder=False)
    assert contents(tmp_path) == {}


@posix_only
def test_a_link_stays_a_link_and_a_private_file_private(tmp_path):
    (tmp_path / "real.csv").touch(0o600)
    (tmp_path / "link.csv").symlink_to("real.csv")
    disk.write_file(tmp_path / "link.csv", b"new")
    assert (tmp_path / "link.csv").is_symlink()
    assert ((tmp_path / "real.csv").read_bytes(), (tmp_path / "real.csv").stat().st_mode & 0o777) == (b"new", 0o600)


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with os.fdopen(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        disk.write_file(tmp_path / "pipe", b"new")
        assert (reader.read(), (tmp_path / "pipe").is_fifo()) == (b"new", True)
