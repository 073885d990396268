"""INT, TERM and USR1 all mean "checkpoint and stop", however often they come."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from coop.errors import Stopped
from coop.system import STOP_SIGNALS as SIGNALS
from coop.system import let_signals_break_off_calls, signal_main_thread

_READING_SECONDS = 1.0  # that reading may go on after a request, so that a small shop still gets its checkpoint


class _Interrupted(BaseException):
    """Not an Exception, which a reader would report as a fault in the file."""


class StopRequest:
    """A signal handler that remembers being called."""

    def __init__(self, *, ends_reading: bool = False) -> None:
        self.made = False
        self._ends_reading, self._is_reading, self._is_overdue = ends_reading, False, False

    def __call__(self, number: int, frame: FrameType | None) -> None:
        self.made = True
        if self._is_reading and self._is_overdue:
            self._is_overdue = False
            raise _Interrupted

    def install(self) -> dict[signal.Signals, Any]:
        """Returns the handlers that it replaces."""
        return {number: signal.signal(number, self) for number in SIGNALS}

    @contextmanager
    def reading(self) -> Iterator[None]:
        """With `ends_reading`, raises Stopped soon after a request, even if the block is waiting on a pipe."""
        if not self._ends_reading:
            yield
            return
        let_signals_break_off_calls()
        done = threading.Event()
        watcher = threading.Thread(target=self._watch, args=[done], daemon=True)
        watcher.start()
        try:
            self._is_reading = True
            yield
        except _Interrupted:
            raise Stopped("Stopped by a signal while reading, before the search began.") from None
        finally:
            self._is_reading = False
            done.set()
            watcher.join()

    def _watch(self, done: threading.Event) -> None:
        """Signals again and again, since an error that lands in a finaliser is lost."""
        while not done.wait(_READING_SECONDS / 10):
            if self.made and not done.wait(_READING_SECONDS):
                self._is_overdue = True
                signal_main_thread(signal.SIGTERM)


@contextmanager
def stop_requests() -> Iterator[StopRequest]:
    """Catches the signals inside the block, unless the caller already does or this thread cannot."""
    if isinstance(installed := signal.getsignal(SIGNALS[-1]), StopRequest):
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
