"""Runs the commands in its arguments in a Python that lacks what Windows lacks, and has what it has instead."""

import errno
import fcntl
import os
import signal
import subprocess  # noqa: F401 (it would take `msvcrt` for proof of Windows)
import sys
from pathlib import Path
from types import SimpleNamespace

MISSING = {
    os: "getuid geteuid getgid getpgrp getpgid setsid killpg fork pread pwrite fchown fdatasync mkfifo "
    "statvfs getloadavg sched_getaffinity sched_setaffinity O_NONBLOCK O_DIRECTORY O_NOFOLLOW O_CLOEXEC",
    signal: "SIGUSR1 SIGUSR2 SIGHUP SIGKILL SIGQUIT SIGALRM SIGPIPE SIGTTOU SIGCHLD alarm setitimer pthread_kill "
    "pthread_sigmask sigtimedwait sigwait siginterrupt",
}


def locking(descriptor, mode, length):
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise PermissionError(errno.EACCES, "Permission denied") from None


def refusing_open_files(call):
    def refusing(*paths, **options):
        opened = {os.path.realpath(link) for link in Path("/proc/self/fd").iterdir()}
        if opened & set(map(os.path.realpath, paths)):
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        return call(*paths, **options)

    return refusing


if __name__ == "__main__":
    for module, names in MISSING.items():
        for name in names.split():
            vars(module).pop(name, None)
    os.unlink, os.replace = refusing_open_files(os.unlink), refusing_open_files(os.replace)
    sys.modules |= dict.fromkeys(("fcntl", "pwd", "grp", "resource", "termios"))

    from coop import system
    from coop.cli import main

    sys.modules["msvcrt"] = SimpleNamespace(locking=locking, LK_NBLCK=2)
    system.sys = SimpleNamespace(platform="win32")
    for line in sys.argv[1:]:
        sys.argv[1:] = line.split()
        try:
            main()
        except SystemExit as end:
            print(f"status {end.code}: {line}", flush=True)
