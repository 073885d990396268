"""An error on one rank becomes an error on all of them, which only rank 0 prints."""

import sys
import traceback
from types import TracebackType
from typing import NamedTuple, NoReturn

from coop.errors import InputError


class Failure(NamedTuple):
    rank: int
    message: str
    trace: str | None  # None for bad input

    @classmethod
    def of(cls, rank: int, error: BaseException) -> "Failure":
        if isinstance(error, InputError):
            return cls(rank, str(error), None)
        return cls(rank, f"{type(error).__name__}: {error}", "".join(traceback.format_tb(error.__traceback__)))

    def raise_on(self, rank: int, own: BaseException | None) -> NoReturn:
        """`own` is the error that this rank met itself, if any."""
        error = own or self._stand_in()
        if rank:
            _keep_quiet_about(error)
        raise error

    def _stand_in(self) -> Exception:
        if self.trace is None:
            return InputError(self.message)
        error = RuntimeError(f"rank {self.rank} failed with {self.message}")
        error.add_note(self.trace.rstrip())
        return error


def earliest(first: Failure | None, second: Failure | None) -> Failure | None:
    return min(filter(None, (first, second)), key=lambda failure: failure.rank, default=None)


def _keep_quiet_about(error: BaseException) -> None:
    usual = sys.excepthook

    def hook(kind: type[BaseException], uncaught: BaseException, trace: TracebackType | None) -> None:
        if uncaught is not error:
            usual(kind, uncaught, trace)

    sys.excepthook = hook
