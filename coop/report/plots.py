"""Plots of a result. Each draws on the given axes, or on a new pyplot figure, and returns the axes."""

import io
import warnings
from collections.abc import Callable

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from coop.log import warn
from coop.report.figures import AS_TEXT, finished, new_axes, shortened, size
from coop.report.gantt import plot_gantt
from coop.report.timeline import CRITICAL_COLOUR
from coop.result import Result


def plot_convergence(result: Result, ax: Axes | None = None) -> Axes:
    """Draws each island's best value over time, the moments at which the run's best improved, and the lower bound.

    Args:
        result: From `solve`, `resume` or `load`.
        ax: The matplotlib axes to draw on. The default is those of a new figure.

    Returns:
        The axes. `ax.figure.savefig(path)` saves the plot.
    """
    ax = ax or new_axes("convergence", result)
    islands = [island for island in result.islands if island.convergence]
    # Beyond the colours that the eye can tell apart, islands share their solver's.
    keys = [f"{island.rank}: {island.solver}" if len(islands) <= 10 else island.solver for island in islands]
    colours = {key: f"C{place % 10}" for place, key in enumerate(dict.fromkeys(keys))}
    finish = max(result.elapsed, 1e-3)
    lines = {}
    for island, key in zip(islands, keys, strict=True):
        times, values = zip(*island.convergence, (finish, island.best), strict=True)
        (lines[key],) = ax.step(times, values, where="post", color=colours[key], lw=1.4, alpha=0.85)
    if result.history:
        times, _, _, values = zip(*result.history, strict=True)
        (lines["new best"],) = ax.plot(times, values, "o", color=CRITICAL_COLOUR, ms=2.5)
    begin, low, high = _convergence_window(result, finish)
    if result.bound_history:
        times, bounds = zip(*result.bound_history, (finish, result.lower_bound), strict=True)
        (lines[f"lower bound, {result.lower_bound}"],) = ax.step(times, bounds, where="post", color="0.1", lw=1.8)
        if len(result.bound_history) > 1:  # a bound that never rose may be so far below as to flatten the rest
            low = min(low, next(bound for time, bound in zip(times, bounds, strict=True) if time > begin))
    if (known := result.best_known) is not None:
        lines[f"best known, {known}"] = ax.axhline(known, color="0.45", lw=1, ls="--")
        if low - 2 * (high - low) <= known <= high + 2 * (high - low):
            low, high = min(low, known), max(high, known)
    margin = 0.08 * (high - low) or 0.01 * low or 1
    ax.set(xscale="log", xlim=(begin, finish * 1.1), ylim=(low - margin, high + margin))
    ax.set(xlabel="seconds of search", ylabel=result.problem.objective)
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if finish < 200 * begin else (1,)))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.ticklabel_format(axis="y", style="plain", useOffset=False)
    ax.grid(color="0.92")
    if lines:
        names = [shortened(key, 30) for key in lines]
        legend = ax.legend(lines.values(), names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
        for text in legend.get_texts():
            text.set(**AS_TEXT)
    return finished(ax, "Convergence by island")


def _convergence_window(result: Result, finish: float) -> tuple[float, float, float]:
    """The first time, and the least and greatest values, to show. The worst starts would flatten all the rest."""
    points = [point for island in result.islands for point in island.convergence]
    improved = [value for time, value in points if time >= finish / 1000 and value > result.value]
    values = improved or [value for _, value in points] or [result.value]
    high = max([float(np.quantile(values, 0.85)), result.value, *(island.best for island in result.islands)])
    first = min((time for time, value in points if value <= high), default=0)
    return min(finish / 10, max(finish / 1000, first / 1.5)), result.value, high


def plot_migration(result: Result, ax: Axes | None = None) -> Axes:
    """Draws, for each pair of islands, how many migrants arrived and how many of them were adopted.

    Args:
        result: From `solve`, `resume` or `load`.
        ax: The matplotlib axes to draw on. The default is those of a new figure.

    Returns:
        The axes. `ax.figure.savefig(path)` saves the plot.
    """
    ax = ax or new_axes("migration", result)
    ranks = 1 + max((rank for island in result.islands for rank in (island.rank, *island.received_from)), default=0)
    received, adopted = np.zeros((2, ranks, ranks), int)
    for island in result.islands:
        for counts, by_sender in (received, island.received_from), (adopted, island.adopted_from):
            for sender in by_sender.keys() & range(ranks):
                counts[sender, island.rank] = by_sender[sender]
    if not received.any():
        ax.text(0.5, 0.5, "No migrants were exchanged.", ha="center", color="0.4", transform=ax.transAxes)
        ax.set_axis_off()
        return finished(ax, "Migration")

    most = max(1, adopted.max())
    shades = np.ma.masked_where(received == 0, adopted)
    image = ax.imshow(shades, cmap="Blues", vmin=-0.15 * most, vmax=most, aspect="auto", interpolation="nearest")
    if ranks <= 10:
        solvers = {island.rank: shortened(island.solver, 18) for island in result.islands}
        names = [f"{rank}: {solvers.get(rank, '')}" for rank in range(ranks)]
        ax.set_xticks(range(ranks), names, size=8.5, rotation=25, ha="right", **AS_TEXT)
        ax.set_yticks(range(ranks), names, size=8.5, **AS_TEXT)
        for sender, receiver in np.argwhere(received):
            count = adopted[sender, receiver]
            ink = "white" if count > most / 2 else CRITICAL_COLOUR
            ax.text(receiver, sender, f"{count}/{received[sender, receiver]}", ha="center", va="center", c=ink, size=9)
    else:
        ax.figure.colorbar(image, ax=ax, label="adopted", ticks=MaxNLocator(integer=True)).ax.set_ylim(0, most)
    ax.set(xlabel="to island", ylabel="from island")
    return finished(ax, "Migrants adopted / received" if ranks <= 10 else "Migrants adopted")


PLOTS: dict[str, Callable[[Result, Axes], Axes]] = {
    "gantt": plot_gantt,
    "convergence": plot_convergence,
    "migration": plot_migration,
}


def render(plot: str, result: Result, format: str) -> bytes:
    """One of PLOTS as a PNG or SVG file's content. It needs no display."""
    figure = Figure(size(plot, result), layout="constrained")
    PLOTS[plot](result, figure.add_subplot())
    content = io.BytesIO()
    # As text, an SVG's names are drawn by the viewer, which has fonts for more scripts than matplotlib does.
    with mpl.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph .* missing")
        figure.savefig(content, format=format, dpi=160)
    if format == "png" and any(str(each.message).startswith("Glyph") for each in caught):
        warn("the font lacks some letters of the names; write an .svg to keep them")
    return content.getvalue()
