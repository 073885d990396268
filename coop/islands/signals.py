"""INT, TERM and USR1 all mean "checkpoint and stop", however often they come."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)


class _Interrupted(KeyboardInterrupt):
    pass


class StopRequest:
    """A signal handler that remembers being called."""

    def __init__(self) -> None:
        self.made = False
        self._interrupts = False

    def __call__(self, number: int, frame: Any) -> None:
        self.made = True
        if self._interrupts:
            self._interrupts = False
            raise _Interrupted

    def install(self) -> dict[signal.Signals, Any]:
        """Returns the handlers that it replaces."""
        return {number: signal.signal(number, self) for number in SIGNALS}

    @contextmanager
    def interrupting(self) -> Iterator[None]:
        """Lets a signal cut short a block, such as compiling, that never looks at `made`."""
        with suppress(_Interrupted):
            self._interrupts = True
            try:
                yield
            finally:
                self._interrupts = False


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
