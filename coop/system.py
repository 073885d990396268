"""The calls that Linux has and Windows or macOS lacks, each with what stands in for it there."""

import errno
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

# The one signal that every launcher passes on to its ranks, and then waits. Without it, coop starts no ranks.
FORWARDED_SIGNAL: signal.Signals | None = getattr(signal, "SIGUSR1", None)
STOP_SIGNALS = tuple(
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGUSR1", "SIGBREAK") if hasattr(signal, name)
)

# Windows lets nobody else read a locked byte, so it is one beyond the end of any file that we lock.
_LOCKED_BYTE = 2**31 - 2


def user_id() -> int | None:
    """None on Windows, where each user's folders are private anyway."""
    return os.getuid() if hasattr(os, "getuid") else None


def is_own(path: Path) -> bool:
    return user_id() in (None, path.stat().st_uid)


def allowed_cores(pid: int = 0) -> frozenset[int]:
    """Those that a process is bound to; all of them where that cannot be asked."""
    with suppress(AttributeError, OSError):
        return frozenset(os.sched_getaffinity(pid))
    return frozenset(range(os.cpu_count() or 1))


def is_running(pid: int) -> bool:
    """False without /proc too: there only a process's locks can tell."""
    with suppress(OSError, IndexError):
        return Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[0] != b"Z"
    return False


def let_signals_break_off_calls() -> None:
    """As they do under Python's own handlers. MPICH wraps that of USR1 in one after which a waiting call goes on."""
    for number in STOP_SIGNALS if hasattr(signal, "siginterrupt") else ():
        signal.siginterrupt(number, True)


def signal_main_thread(number: int) -> None:
    """Runs the handler. Except on Windows, it also breaks off a call that is waiting."""
    if hasattr(signal, "pthread_kill"):
        signal.pthread_kill(threading.main_thread().ident or 0, number)
    else:
        signal.raise_signal(number)


def wait_for_lock(descriptor: int) -> None:
    """Locks a file until it is closed, with the kind of lock that GPFS and NFS keep across nodes. May raise OSError."""
    try:
        import fcntl
    except ImportError:
        while not _try_windows_lock(descriptor):
            time.sleep(0.05)
    else:
        fcntl.lockf(descriptor, fcntl.LOCK_EX)


def try_lock(descriptor: int) -> bool:
    """Locks a file until it is closed. False if another holds it; OSError where files cannot be locked."""
    try:
        import fcntl
    except ImportError:
        return _try_windows_lock(descriptor)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _try_windows_lock(descriptor: int) -> bool:
    if sys.platform != "win32":
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))
    import msvcrt

    position = os.lseek(descriptor, 0, os.SEEK_CUR)
    os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
    try:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    except PermissionError:
        return False
    finally:
        os.lseek(descriptor, position, os.SEEK_SET)
    return True
