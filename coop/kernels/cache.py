"""Compiled kernels on disk.

numba's own cache keeps stale code when a callee in another file changes, raises where nothing is writable, and is
broken for good by a truncated index. This one has no index: a file per function, argument types, CPU and setting of
bounds checks, in a folder named for the hash of all sources in `coop.kernels`.
"""

import hashlib
import os
import pickle
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import IO

import numba
from numba.core import compiler, event, serialize, sigutils
from numba.core.base import BaseContext
from numba.core.runtime import rtsys

from coop.kernels.pipeline import Callee
from coop.system import is_own, try_lock, user_id

Signature = tuple[numba.types.Type, ...]

_KERNELS = Path(__file__).parent
_CHECKSUM_BYTES = hashlib.sha256().digest_size
# Other versions' folders go when they have lain unused for a month, or for a day if there are many.
_DAY, _MONTH, _MANY = 86400, 30 * 86400, 8

# A numba event: a kernel is missing, and this process is about to compile it or to wait for one that does.
MISSING = "coop:missing"
# A numba event, repeated while another process compiles the kernel. A listener may raise an error to end the wait.
WAITING = "coop:waiting"
_POLL_SECONDS = 0.05
_LONGEST_WAIT_SECONDS = 120  # the other process may be suspended


@cache
def cache_folder() -> Path | None:
    """The first usable place, or None if kernels must be compiled on every run."""
    version = hashlib.sha256(f"{sys.version_info[:2]} {numba.__version__}".encode())
    for source in sorted(_KERNELS.rglob("*.py")):
        version.update(source.read_bytes())
    for root in _roots():
        with suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Entries are machine code: load none that another user could have put there.
            if is_own(root):
                folder = root / version.hexdigest()[:16]
                folder.mkdir(exist_ok=True)
                if os.access(folder, os.W_OK):
                    os.utime(folder)
                    _prune(root)
                    return folder
    return None


def _prune(root: Path) -> None:
    with suppress(OSError):  # another rank is at it too
        folders = sorted(((path.stat().st_mtime, path) for path in root.glob("[0-9a-f]" * 16)), reverse=True)
        for newer, (used, folder) in enumerate(folders):
            if time.time() - used > (_MONTH if newer < _MANY else _DAY):
                # The root may be a folder that the user chose, so only what we write there is removed.
                for path in folder.glob("coop.*"):
                    path.unlink()
                with suppress(OSError):
                    folder.rmdir()


def _roots() -> Iterator[Path]:
    if chosen := os.environ.get("COOP_CACHE_DIR"):
        yield Path(chosen)
    with suppress(RuntimeError):  # no home folder
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "coop"
    with suppress(OSError):  # no temporary folder
        yield Path(tempfile.gettempdir()) / f"coop-{user_id() or 0}"


def _lock(file: IO[bytes]) -> None:
    """Polls, because Python resumes a blocking call after a signal. Goes on without the lock after a long wait."""
    give_up = time.monotonic() + _LONGEST_WAIT_SECONDS
    while not try_lock(file.fileno()) and time.monotonic() < give_up:
        with event.trigger_event(WAITING):
            time.sleep(_POLL_SECONDS)


def _load(callee: Callee) -> bool:
    """Whether its code is now in memory, under the symbol that its caller was compiled with."""
    kernel = getattr(import_module(callee.module), callee.name)
    kernel.compile(callee.arguments)
    return kernel.overloads[callee.arguments].fndesc.mangled_name == callee.symbol


class KernelCache:
    """Stands in for a numba dispatcher's cache."""

    cache_path = None

    def __init__(self, name: str, target_context: BaseContext) -> None:
        self._name = name
        self._target_context = target_context

    @contextmanager
    def compiling(self, signature: Signature) -> Iterator[None]:
        """Lets one process compile a missing entry while the others wait to load it."""
        entry = self._entry(signature)
        with ExitStack() as stack:
            if entry and not entry.exists():
                stack.enter_context(event.trigger_event(MISSING))
                with suppress(OSError):  # without locks, each process compiles its own
                    _lock(stack.enter_context(entry.with_suffix(".lock").open("ab")))
            yield

    def load_overload(self, signature: Signature, target_context: BaseContext) -> compiler.CompileResult | None:
        # All that loading needs. numba's own cache refreshes the whole context, which takes half a second.
        rtsys.initialize(target_context)
        entry = self._entry(signature)
        with suppress(OSError):
            stored = entry.read_bytes() if entry else b""
            checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum == hashlib.sha256(payload).digest():
                callees, parts = pickle.loads(payload)
                if all(map(_load, callees)):
                    return compiler.CompileResult._rebuild(target_context, *parts)
        return None

    def save_overload(self, signature: Signature, compiled: compiler.CompileResult) -> None:
        entry = self._entry(signature)
        if entry is None or compiled.library.has_dynamic_globals:
            return
        payload = serialize.dumps((list(compiled.library.callees.values()), compiled._reduce()))
        with suppress(OSError):
            with tempfile.NamedTemporaryFile(dir=entry.parent, prefix="coop.", delete=False) as file:
                file.write(hashlib.sha256(payload).digest() + payload)
            Path(file.name).replace(entry)

    def _entry(self, signature: Signature) -> Path | None:
        folder = cache_folder()
        arguments, _ = sigutils.normalize_signature(signature)
        cpu = self._target_context.codegen().magic_tuple()
        key = f"{[str(argument) for argument in arguments]} {cpu} {bool(numba.config.BOUNDSCHECK)}"
        return folder and folder / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.kernel"
