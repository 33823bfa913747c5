"""Write files whole or not at all: each is drafted beside its place, and then renamed."""

import contextlib
import errno
import os
import secrets
import shutil
import time
from collections.abc import Iterator, Mapping
from pathlib import Path

from clsc_core.tables.problems import InputError

# On Windows, a virus scanner or the search index holds what was just written for a moment.
_SECONDS_BEFORE_RETRIES = (0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0)


class WriteError(InputError):
    """The disk did not take a file."""


class DiskFullError(WriteError):
    """It would, if there were room."""


@contextlib.contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Puts the system's refusal into words."""
    try:
        yield
    except OSError as error:
        refusal = f'"{path}" cannot be written: {error.strerror or error}.'
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise DiskFullError(f"{refusal} Make room on the disk, or choose another place.") from None
        if isinstance(error, PermissionError) and path.suffix:
            raise WriteError(f"{refusal} Close it if it is open, or choose another place.") from None
        raise WriteError(f"{refusal} Choose another place.") from None


def rename(source: Path, target: Path) -> None:
    """Over a file that is there, if any."""
    for seconds in _SECONDS_BEFORE_RETRIES:
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(seconds)
    source.replace(target)


def check_writable(path: Path, is_folder: bool) -> None:
    """Tries it out, since permissions do not tell of a full disk or a read-only share. It leaves nothing behind."""
    with writing_to(path):
        if not is_folder:
            if _is_stream(path):
                return
            _check_replaceable(path)
        folder = path.resolve() if is_folder else path.resolve().parent
        with contextlib.ExitStack() as cleanup:
            _make_folder(folder, cleanup)
            trial = _draft_for(folder / "trial", cleanup)
            trial.write_bytes(b"trial")


@contextlib.contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """For a library that writes by name. What it writes to the draft takes the place of `path` at the end."""
    with writing_to(path), contextlib.ExitStack() as cleanup:
        draft = _begin(path, cleanup)
        yield draft
        _flush(draft)
        _finish(draft, path)


def write_together(files: Mapping[Path, bytes]) -> None:
    """No file is replaced until all are on the disk, so that old and new ones do not end up side by side."""
    with contextlib.ExitStack() as cleanup:
        drafts = {}
        for path, content in files.items():
            with writing_to(path):
                drafts[path] = _begin(path, cleanup)
                drafts[path].write_bytes(content)
                _flush(drafts[path])
        for path, draft in drafts.items():
            with writing_to(path):
                _finish(draft, path)


def write_file(path: Path, content: bytes) -> None:
    write_together({path: content})


def _is_stream(path: Path) -> bool:
    """A pipe or a device is written to, and never replaced."""
    return path.is_fifo() or path.is_char_device()


def _check_replaceable(path: Path) -> None:
    """A rename would pass over a file's write protection, and fail late on one that a spreadsheet holds."""
    with contextlib.suppress(FileNotFoundError):
        path.open("r+b").close()


def _make_folder(folder: Path, cleanup: contextlib.ExitStack) -> None:
    for each in reversed((folder, *folder.parents)):
        if not each.exists():
            each.mkdir(exist_ok=True)
            cleanup.callback(_remove_if_empty, each)


def _remove_if_empty(folder: Path) -> None:
    with contextlib.suppress(OSError):
        folder.rmdir()


def _draft_for(place: Path, cleanup: contextlib.ExitStack) -> Path:
    draft = place.with_name(f".{secrets.token_hex(4)}.draft")
    cleanup.callback(_discard, draft)
    return draft


def _discard(draft: Path) -> None:
    with contextlib.suppress(OSError):
        draft.unlink()


def _begin(path: Path, cleanup: contextlib.ExitStack) -> Path:
    if _is_stream(path):
        return path
    _check_replaceable(path)
    place = path.resolve()
    _make_folder(place.parent, cleanup)
    return _draft_for(place, cleanup)


def _flush(draft: Path) -> None:
    """A share may tell only here that it is full."""
    if draft.is_file():
        with draft.open("r+b") as file:
            os.fsync(file.fileno())


def _finish(draft: Path, path: Path) -> None:
    if draft != path:
        with contextlib.suppress(OSError):  # It is new, or its disk keeps no permissions.
            shutil.copymode(path, draft)
        rename(draft, path.resolve())
