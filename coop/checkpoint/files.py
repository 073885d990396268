"""The two ways in which a checkpoint changes on disk. A kill at any moment of either leaves it readable."""

import errno
import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from coop.checkpoint.lock import Lock
from coop.checkpoint.reader import previous_of


class _Written(NamedTuple):
    """Which file we wrote, and where its slots are."""

    stat: os.stat_result
    offset: int


class Files:
    """The checkpoint and the one before it. Methods raise OSError."""

    def __init__(self, path: Path, lock: Lock) -> None:
        self._path, self._previous = path, previous_of(path)
        self._partial = path.with_name(f"{path.name}.partial")
        self._lock = lock
        self._written: dict[Path, _Written] = {}
        self._slot = 0

    def probe(self) -> None:
        try:
            self._write_partial(memoryview(b"coop"))
        finally:
            self._partial.unlink(missing_ok=True)

    def replace(self, image: memoryview, offset: int) -> None:
        if not self._lock.hold():
            raise OSError(errno.EBUSY, "another run has taken it")
        if self._lock.was_lost and self._path.exists():  # That run may have ended, and left a better result.
            self._ours(self._path, self._path.stat())
        try:
            written = _Written(self._write_partial(image), offset)
            # What an earlier run left may be damaged, and must not take the place of a sound previous file.
            if self._path in self._written:
                with suppress(OSError):
                    self._keep_previous()
            self._partial.replace(self._path)
        except OSError:
            with suppress(OSError):
                self._partial.unlink()
            raise
        self._written[self._path] = written
        with suppress(OSError):  # not every file system syncs a folder
            folder = os.open(self._path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    def note(self, slot: bytes) -> None:
        """Writes over the older slot in place, which needs no free space, in both files."""
        self._slot = 1 - self._slot
        try:
            self._note_in(self._path, slot)
        finally:
            with suppress(OSError):
                self._note_in(self._previous, slot)

    def _note_in(self, path: Path, slot: bytes) -> None:
        with path.open("r+b", buffering=0) as file:
            written = self._ours(path, os.fstat(file.fileno()))
            file.seek(written.offset + self._slot * len(slot))
            file.write(slot)
            os.fsync(file.fileno())

    def _ours(self, path: Path, stat: os.stat_result) -> _Written:
        written = self._written.get(path)
        if not (written and os.path.samestat(written.stat, stat) and written.stat.st_size == stat.st_size):
            raise OSError(errno.ESTALE, "something else has changed it")
        return written

    def _write_partial(self, image: memoryview) -> os.stat_result:
        with self._partial.open("wb") as file:
            file.write(image)
            file.flush()
            os.fsync(file.fileno())
            return os.fstat(file.fileno())

    def _keep_previous(self) -> None:
        """The checkpoint keeps its own name meanwhile, so that it is never missing."""
        written = self._ours(self._path, self._path.stat())
        self._previous.unlink(missing_ok=True)
        try:
            self._previous.hardlink_to(self._path)
        except OSError:
            shutil.copyfile(self._path, self._previous)
        self._written[self._previous] = written._replace(stat=self._previous.stat())
