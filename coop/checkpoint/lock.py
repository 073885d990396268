"""Keeps two live runs off one checkpoint. The system drops the lock when its holder dies, however that happens."""

import fcntl
import os
import time
from contextlib import suppress
from pathlib import Path

from coop.errors import InputError
from coop.log import warn

# The ranks of a job that was just killed may take a moment to go.
_PATIENCE_SECONDS = 1.0


class Lock:
    def __init__(self, checkpoint: Path) -> None:
        self._checkpoint = checkpoint
        self._path = checkpoint.with_name(f"{checkpoint.name}.lock")
        self._descriptor: int | None = None

    def acquire(self) -> None:
        give_up = time.monotonic() + _PATIENCE_SECONDS
        while not self.hold():
            if time.monotonic() > give_up:
                raise InputError(f"{self._checkpoint} is in use by another run, which is still going on")
            time.sleep(0.1)

    def hold(self) -> bool:
        """Takes the lock, or takes it again if its file has vanished. False if another run has it."""
        while not self._is_held():
            self._close()
            self._descriptor = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666)
            try:
                fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                self._close()
                return False
            except OSError as error:
                warn(f"{self._path} cannot be locked ({error.strerror}); take care that no other run uses it")
        return True

    def release(self) -> None:
        with suppress(OSError):
            if self._is_held():
                self._path.unlink()
        self._close()

    def _is_held(self) -> bool:
        with suppress(FileNotFoundError):
            return self._descriptor is not None and os.path.samestat(os.fstat(self._descriptor), self._path.stat())
        return False

    def _close(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None
