"""Keep the details of a failure in a log, and tell the user where it is."""

import contextlib
import os
import tempfile
import time
import traceback

from clsc_core.locations import home_folder

_MOST_LOGS = 50


def described(what: str, error: BaseException) -> str:
    """A message for an error that nobody foresaw. `what` is its start, such as "The solver failed"."""
    return with_log(f"{what} ({type(error).__name__}: {error}).", "".join(traceback.format_exception(error)))


def with_log(message: str, details: str) -> str:
    """The message, and the name of a new log that holds the details. The message alone if there is no log."""
    if not details.strip():
        return message
    folder = home_folder() / "logs"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        descriptor, path = tempfile.mkstemp(".log", time.strftime("failure-%Y%m%d-%H%M%S-"), folder)
        with os.fdopen(descriptor, "w", encoding="utf-8", errors="backslashreplace") as log:
            log.write(f"{message}\n\n{details}")
    except OSError:
        return message
    with contextlib.suppress(OSError):
        for old in sorted(folder.glob("failure-*.log"), key=os.path.getmtime)[:-_MOST_LOGS]:
            old.unlink()
    return f'{message} The details are in "{path}".'
