"""The calls that Linux has and Windows or macOS lacks, each with what stands in for it there."""

import errno
import os
import sys
from pathlib import Path

# Windows lets nobody else read a locked byte, so it is one beyond the end of any file that we lock.
_LOCKED_BYTE = 2**31 - 2


def user_id() -> int | None:
    """None on Windows, where each user's folders are private anyway."""
    return os.getuid() if hasattr(os, "getuid") else None


def is_own(path: Path) -> bool:
    return user_id() in (None, path.stat().st_uid)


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
