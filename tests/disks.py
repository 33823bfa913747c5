"""A disk that fills up, and one that refuses."""

import errno
import os
from pathlib import Path


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def fill_disk(monkeypatch, folder, is_full=lambda content: True):
    """Under `folder`, a write for which `is_full` holds gets half way, as on a real disk."""
    write = Path.write_bytes

    def write_half(path, content):
        if path.resolve().is_relative_to(folder) and is_full(content):
            write(path, content[: len(content) // 2])
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", write_half)


def protect(monkeypatch, place):
    """Nothing at or under `place` opens for writing. Permissions would not stop a test run as root."""
    open_file = Path.open

    def refuse(path, mode="r", *arguments, **options):
        if path.resolve().is_relative_to(place) and set(mode) & set("wax+"):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        return open_file(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", refuse)
