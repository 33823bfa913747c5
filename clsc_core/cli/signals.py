"""A request to end the process acts as Ctrl-C does, and neither cuts short the saving of a plan."""

import contextlib
import os
import signal
import threading
from collections.abc import Iterable, Iterator
from typing import Any

_HANG_UP = getattr(signal, "SIGHUP", None)
# From `kill`, from a terminal that closes, and from Ctrl-Break on Windows.
_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


@contextlib.contextmanager
def _handling(numbers: Iterable[int], handler: Any) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in numbers:
                # What `nohup` has turned off stays off.
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    previous = signal.signal(number, handler)
                    stack.callback(signal.signal, number, previous)
        yield


def _carry_on(number: int, _frame: object) -> None:
    if number == _HANG_UP:
        # Printing to a terminal that is gone would fail.
        for descriptor in (1, 2):
            if not _can_print(descriptor):
                os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


def _can_print(descriptor: int) -> bool:
    try:
        os.write(descriptor, b"")
    except OSError:
        return False
    return True


def ending_as_ctrl_c() -> contextlib.AbstractContextManager[None]:
    """Only the first request interrupts: `timeout` sends two, and the second would cut the clean-up short."""
    is_ending = False

    def interrupt(number: int, frame: object) -> None:
        nonlocal is_ending
        _carry_on(number, frame)
        if not is_ending:
            is_ending = True
            raise KeyboardInterrupt

    return _handling(_ENDINGS, interrupt)


def uninterrupted() -> contextlib.AbstractContextManager[None]:
    """For the last step of a command, which ends it anyway."""
    return _handling([signal.SIGINT, *_ENDINGS], _carry_on)
