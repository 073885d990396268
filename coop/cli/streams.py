"""Standard streams that are closed, or that lead to a full disk or a closed pipe."""

import errno
import io
import os
import sys
from typing import Any

import click

# Set for the ranks that --ranks starts, which see only a pipe: the width of the terminal behind it, or 0.
TERMINAL_COLUMNS = "COOP_TERMINAL_COLUMNS"


class _Log(io.FileIO):
    """Drops what cannot be written, since a hunt must not end for want of a log."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data) or len(data)
        except OSError:
            return len(data)


def safeguard_streams() -> None:
    # The next file to be opened, perhaps the checkpoint, would take the number of a closed stream.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    if hasattr(sys.stdout, "reconfigure") and sys.stdout.errors == "strict":  # as in a pipe on Windows, in cp1252
        sys.stdout.reconfigure(errors="backslashreplace")
    if sys.platform == "win32" and os.isatty(2):  # only Python's own stream can write all letters to that console
        return
    log, encoding = io.BufferedWriter(_Log(2, "w", closefd=False)), getattr(sys.stderr, "encoding", None)
    sys.stderr = io.TextIOWrapper(log, encoding, "backslashreplace", line_buffering=True)


def print_result(text: str) -> None:
    try:
        click.echo(text)
    except OSError as error:
        if error.errno == errno.EPIPE:  # the reader has seen enough, and click ends quietly
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python would try again as it exits
        raise click.ClickException(f"cannot print the result: {error.strerror}") from None
