"""Brings an input such as /dev/stdin, or the shell's <(...), to the ranks that `--ranks` starts.

A launcher cannot be left to do it. MPICH's fails on a large standard input, and Open MPI's closes other descriptors.
So the input is copied to a temporary file, which the ranks open under the descriptor's old number.
"""

import json
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from coop.errors import InputError

_COPIES = "COOP_PIPED_INPUT"
_MOST_LINKS = 8


@contextmanager
def copied_input(arguments: Iterable[str]) -> Iterator[dict[str, str]]:
    """Copies what the descriptors named in a command line hold. Yields the variables that `reopen_input` needs."""
    values = {value for word in arguments for value in (word, word.partition("=")[2])}
    paths = values | {value.rpartition(":")[0] for value in values}  # an instance may be PATH:NAME
    descriptors = {number for path in paths if (number := _descriptor(Path(path))) is not None}
    if not descriptors:
        yield {}
        return
    from coop.formats.text import MAX_BYTES, naming

    with tempfile.TemporaryDirectory(prefix="coop-") as folder:
        copies = {number: f"{folder}/{number}" for number in descriptors}
        for number, copy in copies.items():
            with naming(f"/dev/fd/{number}"), Path(f"/dev/fd/{number}").open("rb") as source:
                content = source.read(MAX_BYTES + 1)  # enough for the reader to refuse it
            with naming(copy):
                Path(copy).write_bytes(content)
        yield {_COPIES: json.dumps(copies)}


def reopen_input() -> None:
    """For rank 0, which reads all input."""
    for number, copy in json.loads(os.environ.get(_COPIES, "{}")).items():
        try:
            descriptor = os.open(copy, os.O_RDONLY)
        except OSError:
            raise InputError("piped input cannot reach rank 0, which runs on another host: save it to a file") from None
        if descriptor != int(number):
            os.dup2(descriptor, int(number))
            os.close(descriptor)


@contextmanager
def rereadable(path: str | None) -> Iterator[str | None]:
    """The path, or that of a copy if it is a pipe, which would be empty when it is read again."""
    if path is None or not Path(path).is_fifo():
        yield path
        return
    from coop.formats.text import MAX_BYTES, naming

    with tempfile.TemporaryDirectory(prefix="coop-") as folder:
        copy = Path(folder, Path(path).name)
        with naming(path), Path(path).open("rb") as source:
            copy.write_bytes(source.read(MAX_BYTES + 1))
        yield str(copy)


def _descriptor(path: Path) -> int | None:
    """The open descriptor, other than an output stream, that a path names."""
    with suppress(OSError):  # once it is no link
        for _ in range(_MOST_LINKS):
            if named := re.fullmatch(r"/(?:dev|proc/self)/fd/(\d+)", str(path)):
                return int(named[1]) if path.exists() and named[1] not in ("1", "2") else None
            path = path.parent / path.readlink()
    return None
