"""Keeps a running run on disk, from a thread, so that a slow or broken file system never holds up the search."""

import math
import os
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import NamedTuple, Self

from coop.checkpoint import layout
from coop.checkpoint.files import Files
from coop.checkpoint.lock import Lock
from coop.checkpoint.reader import previous_of
from coop.errors import InputError
from coop.log import announce, warn
from coop.run_state import RunState

_NEW_BEST_SECONDS = 0.5
_HEARTBEAT_SECONDS = 5.0
_RETRY_SECONDS = 2.0
# Kernels hold the interpreter lock for a whole slice, so the thread is lent a moment in between.
_LENT_SECONDS = 0.001


class _Outcome(NamedTuple):
    whole: bool
    cpu_seconds: float
    error: OSError | None


class Writer:
    """A context manager that holds the checkpoint's lock."""

    def __init__(self, path: str | os.PathLike[str], *, resuming: bool = False, overwrite: bool = False) -> None:
        self._name, self._path = os.fspath(path), Path(os.path.realpath(path))
        self._resuming, self._overwrite = resuming, overwrite
        self._lock = Lock(self._path)
        self._files = Files(self._path, self._lock)
        self._thread = ThreadPoolExecutor(1)
        self._job: Future[_Outcome] | None = None
        self._whole_owed = self._failing = self._begun = False
        self._retry_at = self._noted_at = -math.inf
        self._noted: tuple[int, int] | None = None

    def __enter__(self) -> Self:
        try:
            self._claim()
        except BaseException:
            self._lock.release()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._thread.shutdown()
        self._lock.release()

    def update(self, run_state: RunState, *, whole: bool, urgent: bool) -> float:
        """Starts the write that is due, if any. Returns the CPU seconds of the write that has ended, if any."""
        self._whole_owed |= whole
        if self._job and not wait([self._job], _LENT_SECONDS).done:
            return 0.0
        spent, now = self._collect(), time.monotonic()
        pause = _HEARTBEAT_SECONDS
        if (run_state.best.value, run_state.bound) != self._noted:
            pause = 0 if urgent else _NEW_BEST_SECONDS
        if self._whole_owed and now >= self._retry_at:
            self._replace(run_state)
        elif now - self._noted_at >= pause:
            self._note(run_state)
        return spent

    def finish(self, run_state: RunState) -> str | None:
        """Returns what went wrong, if the run's best is not on disk."""
        self._collect()
        self._note(run_state)  # so that the last best is in the previous file too, or is kept if the disk is full
        is_noted = self._outcome().error is None
        self._replace(run_state)
        if error := self._outcome().error:
            fault = self._cannot_write(error)
            if not is_noted:
                return f"{fault}. It does not hold this result"
            warn(f"{fault}. It holds the best schedule, but the solvers' states in it are older")
        elif self._failing:
            announce(f"The checkpoint {self._name} has been written after all.")
        return None

    def _claim(self) -> None:
        try:
            exists = self._path.exists()
            if exists and not self._path.is_file():
                raise InputError(f"{self._name} is not a regular file")
            if exists or not self._resuming:  # else the reader has the better message
                self._lock.acquire()
                self._files.probe()
            if self._path.exists() and not (self._resuming or self._overwrite):
                raise InputError(f"{self._name} exists: `coop resume` goes on with it, and --overwrite starts again")
        except OSError as error:
            raise InputError(self._cannot_write(error)) from None

    def _cannot_write(self, error: OSError) -> str:
        return f"cannot write the checkpoint {self._name}: {error.strerror}"

    def _replace(self, run_state: RunState) -> None:
        began = time.monotonic()
        image, offset = layout.image_of(run_state)
        is_new_run, self._begun = not (self._begun or self._resuming), True

        def write() -> None:
            if is_new_run:  # another run's file must never be fallen back on
                previous_of(self._path).unlink(missing_ok=True)
            self._files.replace(image, offset)

        self._whole_owed = False
        # Holds only if this write fails: tries on a full disk then take at most 1 % of the time.
        self._retry_at = began + max(_RETRY_SECONDS, 100 * (time.monotonic() - began))
        self._start(write, run_state, whole=True)

    def _note(self, run_state: RunState) -> None:
        slot = layout.slot_of(run_state)
        self._start(lambda: self._files.note(slot), run_state, whole=False)

    def _start(self, write: Callable[[], None], run_state: RunState, whole: bool) -> None:
        def job() -> _Outcome:
            began = time.thread_time()
            try:
                write()
            except OSError as error:
                return _Outcome(whole, time.thread_time() - began, error)
            return _Outcome(whole, time.thread_time() - began, None)

        self._noted_at, self._noted = time.monotonic(), (run_state.best.value, run_state.bound)
        self._job = self._thread.submit(job)
        wait([self._job], _LENT_SECONDS)

    def _outcome(self) -> _Outcome:
        """Waits for the write that is under way."""
        assert self._job is not None
        outcome, self._job = self._job.result(), None
        return outcome

    def _collect(self) -> float:
        if self._job is None:
            return 0.0
        whole, cpu_seconds, error = self._outcome()
        self._whole_owed |= error is not None
        if whole and error:
            self._noted = None  # a slot may still take it
            if not self._failing:
                warn(f"{self._cannot_write(error)}; the search goes on, and will try again")
            self._failing = True
        elif whole:
            if self._failing:
                announce(f"The checkpoint {self._name} is being written again.")
            self._failing, self._retry_at = False, -math.inf
        return cpu_seconds
