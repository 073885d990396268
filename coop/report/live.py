"""A view of a run that redraws itself on a terminal."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Column, Table
from rich.text import Text

from coop.messages import printable
from coop.result import Progress, Value, record_alert
from coop.units import clock_text

_REDRAW_SECONDS = 0.5
_MOST_ISLANDS = 12


@contextmanager
def live_view(console: Console) -> Iterator[Callable[[Progress], None]]:
    """Appears with the first progress, so after any word of compiling, and is wiped at the end."""
    # Drawing only when told to needs no thread beside the search.
    live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)
    drawn_at = -math.inf

    def draw(progress: Progress) -> None:
        nonlocal drawn_at
        if progress.elapsed >= drawn_at + _REDRAW_SECONDS:
            drawn_at = progress.elapsed
            live.start()
            live.update(picture(progress), refresh=True)

    try:
        yield draw
    finally:
        live.stop()


def picture(progress: Progress) -> RenderableType:
    proof = [progress.proof.speed_text(), progress.proof.tree_text(progress.value)] if progress.proof else []
    return Group(_clock(progress), _standing(progress), *map(Text, proof), Text(), _islands(progress))


def _clock(progress: Progress) -> RenderableType:
    elapsed = clock_text(int(progress.elapsed))
    if progress.time_left is None:
        return Text(f"{elapsed} searched, no time limit")
    line = Table.grid(padding=(0, 1))
    bar = ProgressBar(progress.elapsed + progress.time_left, progress.elapsed, width=30, complete_style="cyan")
    line.add_row(elapsed, bar, f"{clock_text(progress.time_left)} left")
    return line


def _standing(progress: Progress) -> Text:
    value, known = progress.value, progress.best_known
    text = Text.assemble(f"{progress.problem.objective} ", (str(value), "bold"))
    text.append(f"   bound {progress.lower_bound}{_gap(value, progress.lower_bound)}")
    published = []  # on a line of their own, to fit 80 columns
    if known is not None:
        published.append(Text(f"best known {known}{_gap(value, known)}"))
        if value < known:
            alert = record_alert("BELOW THE BEST KNOWN", value, progress.own_record)
            published[0].append(f"  {alert}", "bold green" if alert[0].isupper() else "")
    if progress.published_bound is not None:
        published.append(Text(f"published bound {progress.published_bound}"))
    return Text.assemble(text, "\n", Text("   ").join(published)) if published else text


def _gap(value: Value, reference: Value) -> str:
    return f" ({value / reference - 1:+.2%})" if reference else ""


def _islands(progress: Progress) -> Table:
    """Of many islands, those that have done the most."""
    figures = (Column(name, justify="right") for name in ("best", "iterations", "new bests", "sent", "adopted"))
    table = Table(Column("rank", justify="right"), "solver", *figures, box=None, header_style="dim", pad_edge=False)
    leaders = sorted(progress.islands, key=lambda island: (-island.improvements, island.best))[:_MOST_ISLANDS]
    for island in sorted(leaders, key=lambda island: island.rank):
        counts = (f"{count:,}" for count in (island.iterations, island.improvements, island.sent, island.adopted))
        best = Text(str(island.best), "bold" if island.best == progress.value else "")
        table.add_row(str(island.rank), Text(printable(island.solver)), best, *counts)
    if others := len(progress.islands) - len(leaders):
        table.add_row("", Text(f"and {others} more", "dim"))
    return table
