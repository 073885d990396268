"""An error on one rank becomes an error on all of them, which only rank 0 prints; or else it ends the job."""

import os
import platform
import select
import stat
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from types import TracebackType
from typing import NamedTuple, NoReturn

from coop.errors import InputError

_RANK_0_SECONDS = 3.0  # for rank 0 to say the same and end the job, so that a thousand ranks do not
_OUTPUT_SECONDS = 0.2  # for the launcher to pass a message on


def place_of(rank: int) -> str:
    """Names this process."""
    return f"rank {rank} on {platform.node()}"


class Failure(NamedTuple):
    rank: int
    place: str
    message: str
    trace: str | None  # None for bad input

    @classmethod
    def of(cls, rank: int, error: BaseException) -> "Failure":
        if isinstance(error, InputError):
            return cls(rank, place_of(rank), str(error), None)
        trace = "".join(traceback.format_tb(error.__traceback__))
        return cls(rank, place_of(rank), f"{type(error).__name__}: {error}", trace)

    def raise_on(self, rank: int, ranks: int, own: BaseException | None) -> NoReturn:
        """`own` is the error that this rank met itself, if any."""
        error = own or self._stand_in()
        if ranks > 1 and not isinstance(error, InputError):
            error.add_note(f"This happened to {place_of(rank) if own else self.place}.")
        if rank:
            if_uncaught(error, lambda show: None)
        raise error

    def _stand_in(self) -> Exception:
        if self.trace is None:
            return InputError(f"{self.place}: {self.message}" if self.rank else self.message)
        error = RuntimeError(f"rank {self.rank} failed with {self.message}")
        error.add_note(self.trace.rstrip())
        return error


def earliest(first: Failure | None, second: Failure | None) -> Failure | None:
    return min(filter(None, (first, second)), key=lambda failure: failure.rank, default=None)


def if_uncaught(error: BaseException, report: Callable[[Callable[[], object]], object]) -> None:
    """Should the error end the program, `report` is called with a function that prints it as usual."""
    usual = sys.excepthook

    def hook(kind: type[BaseException], uncaught: BaseException, trace: TracebackType | None) -> None:
        if uncaught is error:
            report(lambda: usual(kind, uncaught, trace))
        else:
            usual(kind, uncaught, trace)

    sys.excepthook = hook


def end_job_without_mpi(rank: int, status: int, show: Callable[[], object]) -> None:
    """For a rank that cannot reach the others, and is about to exit with that status. `show` prints the cause.

    Some launchers end the job on a bad status. Those that speak PMI let the others wait in MPI_Init unless asked.
    """
    if rank:
        time.sleep(_RANK_0_SECONDS)
    show()
    sys.stderr.flush()
    with suppress(KeyError, ValueError, OSError):
        launcher = int(os.environ["PMI_FD"])
        if stat.S_ISSOCK(os.fstat(launcher).st_mode):  # in a child of a rank, the number may be a file's
            time.sleep(_OUTPUT_SECONDS)
            os.write(launcher, b"cmd=init pmi_version=1 pmi_subversion=1\n")
            select.select([launcher], [], [], _RANK_0_SECONDS)
            os.write(launcher, f"cmd=abort exitcode={status}\n".encode())
