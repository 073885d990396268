"""Progress on standard error."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from coop.cli.streams import TERMINAL_COLUMNS
from coop.result import Progress, record_alert
from coop.units import clock_text

_LONGEST_SILENCE = 3600.0
_FORWARDING_SECONDS = 0.1


@contextmanager
def progress_view() -> Iterator[Callable[[Progress], None]]:
    """A live view on a terminal, and else a batch log."""
    columns = int(os.environ.get(TERMINAL_COLUMNS, 0))
    if not (columns or sys.stderr.isatty()) or os.environ.get("TERM") == "dumb":
        yield BatchLog()
        return
    from rich.console import Console

    from coop.report.live import live_view

    with live_view(Console(stderr=True, force_terminal=True, width=columns or None)) as view:
        yield view
    if columns:
        # The launcher forwards the two streams separately. If the result overtook the view's wiping, it would be wiped.
        time.sleep(_FORWARDING_SECONDS)


class BatchLog:
    """Plain lines that grow sparser as a run goes on: new bests and bounds, and a sign of life once an hour."""

    def __init__(self) -> None:
        self._began: float | None = None
        self._time, self._bounds = -math.inf, (-math.inf, math.inf)

    def __call__(self, progress: Progress) -> None:
        if self._began is None:
            self._began = progress.elapsed
        silence = progress.elapsed - self._time
        pause = min(max((progress.elapsed - self._began) / 4, 1), 60)
        bounds = progress.lower_bound, progress.value
        if silence >= (pause if bounds != self._bounds else _LONGEST_SILENCE):
            self._time, self._bounds = progress.elapsed, bounds
            click.echo(_line(progress), err=True)


def _line(progress: Progress) -> str:
    parts = [f"{progress.problem.objective} {progress.value}", f"bound {progress.lower_bound}"]
    if (known := progress.best_known) is not None:
        alert = f" ({record_alert('BELOW IT', progress.value, progress.own_record)})" if progress.value < known else ""
        parts.append(f"best known {known}{alert}")
    if (bound := progress.published_bound) is not None:
        parts.append(f"published bound {bound}{' (BELOW IT)' if progress.value < bound else ''}")
    if progress.proof and progress.proof.share_done < 1:
        parts.append(f"{progress.proof.speed_text()} ({progress.proof.tree_text(progress.value)})")
    if progress.time_left is not None:
        parts.append(f"{clock_text(progress.time_left)} left")
    return f"[{clock_text(int(progress.elapsed))}] {', '.join(parts)}"
