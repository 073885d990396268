"""Compiling before the search: it is announced once, and a stop signal cuts it short."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from numba.core import event

from coop.islands.mpi.collectives import RankGroup
from coop.islands.mpi.transport import Channel
from coop.islands.runtime.signals import StopRequest
from coop.kernels.cache import WAITING
from coop.kernels.jit import on_compile
from coop.log import announce


class _Interrupted(BaseException):
    """Not an Exception, which numba would catch and report as a fault in the kernel."""


@contextmanager
def announcing_compilation(group: RankGroup) -> Iterator[None]:
    """Rank 0 says once that it or another rank is compiling."""

    @cache
    def report() -> None:
        if group.rank:
            group.transport.send(0, Channel.COMPILING, None)
        else:
            announce("Compiling kernels for this CPU. This happens once, and does not count as search time.")

    group.transport.handlers[Channel.COMPILING] = report
    with on_compile(report):
        yield


@contextmanager
def compiling_until(stop: StopRequest) -> Iterator[None]:
    """Once a stop is requested, leaves the block before the compiler's next pass, or while it waits for a lock.

    An error raised by the signal handler itself could land in a finaliser and be lost, or break an import in two.
    """

    class Listener(event.Listener):
        def on_start(self, started: event.Event) -> None:
            if stop.made:
                raise _Interrupted

        def on_end(self, ended: event.Event) -> None:
            pass

    listener = Listener()
    with (
        suppress(_Interrupted),
        event.install_listener("numba:run_pass", listener),
        event.install_listener(WAITING, listener),
    ):
        yield
