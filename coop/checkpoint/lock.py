"""Keeps two live runs off one checkpoint, also when they are on different nodes.

The system's lock settles it within a node, but on GPFS, and on some mounts of Lustre and NFS, it reaches no further. So
the holder also writes its name in the lock file, and renews it for as long as it lives.
"""

import os
import platform
import secrets
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import msgspec

from coop.errors import InputError
from coop.log import announce
from coop.system import is_running, try_lock

_PATIENCE_SECONDS = 1.0  # the ranks of a job that was just killed may take a moment to go
_RENEWAL_SECONDS = 1.0
_LEASE_SECONDS = 30.0  # a holder that is watched for this long, and renews nothing, is dead
_CLOCK_ERROR_SECONDS = 600.0  # the most that the clocks of two nodes are taken to differ
_POLL_SECONDS = 0.1
_RECORD_BYTES = 512  # always, so that a renewal needs no new space


class _Holder(msgspec.Struct):
    node: str
    pid: int
    token: str
    renewed: float

    @property
    def may_be_alive(self) -> bool:
        if self.node == platform.node() and not is_running(self.pid):
            return False
        return time.time() - self.renewed < _CLOCK_ERROR_SECONDS


class Lock:
    def __init__(self, checkpoint: Path) -> None:
        self._checkpoint = checkpoint
        self._path = checkpoint.with_name(f"{checkpoint.name}.lock")
        self._token = secrets.token_hex(8)
        self._file: BinaryIO | None = None
        self._mutex, self._released = threading.Lock(), threading.Event()
        self.was_lost = False  # whether another run has had it since, as it may while this one is suspended

    def acquire(self) -> None:
        give_up = time.monotonic() + _PATIENCE_SECONDS
        while not self._open():
            if time.monotonic() > give_up:
                raise self._refusal()
            time.sleep(_POLL_SECONDS)
        if (holder := self._holder()) and holder.may_be_alive:
            self._outwait(holder)
        self._sign()
        if holder:  # of two runs that waited for it, the later to sign wins
            time.sleep(2 * _POLL_SECONDS)
        if not self.hold():
            raise self._refusal()
        threading.Thread(target=self._keep_renewing, daemon=True).start()

    def hold(self) -> bool:
        """Renews the lock, or takes it again if its file has vanished. False if another run has it."""
        with self._mutex:
            if self._released.is_set():
                return False
            self.was_lost |= self._was_removed_by_another()
            if not self._open() or self._is_taken():
                self.was_lost = True
                return False
            self._sign()
            return True

    def release(self) -> None:
        with self._mutex:
            self._released.set()
            with suppress(OSError):
                if self._is_open() and not self._is_taken():
                    try:
                        self._path.unlink()
                    except PermissionError:  # Windows removes no open file
                        self._close()
                        self._path.unlink()
            self._close()

    def _keep_renewing(self) -> None:
        while not self._released.wait(_RENEWAL_SECONDS):
            with suppress(OSError):  # the next write of the checkpoint will report it
                self.hold()

    def _outwait(self, holder: _Holder) -> None:
        began, has_told = time.monotonic(), False
        while (waited := time.monotonic() - began) < _LEASE_SECONDS:
            time.sleep(_POLL_SECONDS)
            if not self._open() or (latest := self._holder()) not in (holder, None):
                raise self._refusal()
            if latest is None:
                return
            if waited > 3 * _RENEWAL_SECONDS and not has_told:
                announce(f"Waiting {_LEASE_SECONDS:g} s to be sure that the run on {holder.node!r} has ended.")
                has_told = True

    def _refusal(self) -> InputError:
        holder = self._holder()
        where = f" (process {holder.pid} on {holder.node!r})" if holder else ""
        return InputError(f"{self._checkpoint} is in use by another run, which is still going on{where}")

    def _holder(self) -> _Holder | None:
        """The file is opened anew, since only then does NFS look for what another node has written.

        SMB lets nobody read a locked file, but there the system's lock reaches every node.
        """
        with suppress(FileNotFoundError, PermissionError), self._path.open("rb", buffering=0) as file:
            return _holder_in(file)
        return None

    def _was_removed_by_another(self) -> bool:
        """A file that has been removed still shows its last holder to those that have it open."""
        if self._file is None or self._is_open():
            return False
        try:
            holder = _holder_in(self._file)
        except OSError:  # but not on NFS
            return True
        return holder is not None and holder.token != self._token

    def _is_taken(self) -> bool:
        holder = self._holder()
        return holder is not None and holder.token != self._token

    def _sign(self) -> None:
        assert self._file is not None
        holder = _Holder(platform.node(), os.getpid(), self._token, time.time())
        self._file.seek(0)
        self._file.write(msgspec.json.encode(holder).ljust(_RECORD_BYTES))
        os.fsync(self._file.fileno())

    def _open(self) -> bool:
        """Opens the file under the system's lock, if there is one. False if another run has that."""
        while not self._is_open():
            self._close()
            self._file = open(self._path, "r+b", buffering=0, opener=_creating)  # noqa: SIM115
            with suppress(OSError):
                if not try_lock(self._file.fileno()):
                    self._close()
                    return False
        return True

    def _is_open(self) -> bool:
        with suppress(FileNotFoundError):
            return self._file is not None and os.path.samestat(os.fstat(self._file.fileno()), self._path.stat())
        return False

    def _close(self) -> None:
        if self._file is not None:
            self._file.close()
            self._file = None


def _holder_in(file: BinaryIO) -> _Holder | None:
    file.seek(0)
    with suppress(ValueError):
        return msgspec.json.decode(file.read(_RECORD_BYTES), type=_Holder)
    return None


def _creating(path: str, flags: int) -> int:
    return os.open(path, flags | os.O_CREAT, 0o666)
