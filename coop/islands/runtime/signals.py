"""INT, TERM and USR1 all mean "checkpoint and stop", however often they come."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)


class StopRequest:
    """A signal handler that remembers being called."""

    def __init__(self) -> None:
        self.made = False

    def __call__(self, number: int, frame: FrameType | None) -> None:
        self.made = True

    def install(self) -> dict[signal.Signals, Any]:
        """Returns the handlers that it replaces."""
        return {number: signal.signal(number, self) for number in SIGNALS}


@contextmanager
def stop_requests() -> Iterator[StopRequest]:
    """Catches the signals inside the block, unless the caller already does or this thread cannot."""
    if isinstance(installed := signal.getsignal(signal.SIGUSR1), StopRequest):
        yield installed
        return
    request = StopRequest()
    replaced = request.install() if threading.current_thread() is threading.main_thread() else {}
    try:
        yield request
    finally:
        for number, handler in replaced.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def ignore_stop_signals() -> None:
    """For a process on its way out: Python drops its handlers before it exits, and a late signal would kill it."""
    for number in SIGNALS:
        signal.signal(number, signal.SIG_IGN)
