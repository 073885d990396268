"""The Gantt chart as a matplotlib plot."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch

from coop.problems import Calendar, Problem
from coop.problems.ticks import Integers
from coop.problems.variant_names import variant_words
from coop.report.date_axis import date_marks
from coop.report.figures import AS_TEXT, finished, new_axes, shortened
from coop.report.timeline import (
    BLOCKED_COLOUR,
    CRITICAL_COLOUR,
    DOWNTIME_COLOUR,
    LATE_COLOURS,
    NOW_COLOUR,
    SETUP_COLOUR,
    Timeline,
    telling_lengths,
    timeline,
)
from coop.result import Result
from coop.timetable import labels, machine_labels

_BAR, _SETUP_BAR = 0.8, 0.4
_MANY_BARS = 1000
_DATE_WIDTH = 60  # In points.


def plot_gantt(result: Result, ax: Axes | None = None) -> Axes:
    """Draws the schedule as a Gantt chart: a row per machine, with setups, downtime, the critical path and late jobs.

    Args:
        result: From `solve`, `resume` or `load`.
        ax: The matplotlib axes to draw on. The default is those of a new figure.

    Returns:
        The axes. `ax.figure.savefig(path)` saves the plot.
    """
    ax = ax or new_axes("gantt", result)
    problem, line = result.problem, timeline(result.problem, result.order)
    keys = _draw_bars(ax, problem, line)
    if line.now is not None:
        keys.append(ax.axvline(line.now / 10**problem.decimals, color=NOW_COLOUR, lw=1.6, label="now"))

    begin, end = (ticks / 10**problem.decimals for ticks in line.extent)
    width, height = np.array(ax.get_window_extent().size) * 72 / ax.figure.dpi
    machines = machine_labels(problem)
    if height / len(machines) > 9:
        _name_bars(ax, problem, line, width)
    rows = range(0, len(machines), -(-len(machines) // max(1, int(height / 10))))
    ax.set_yticks(rows, [shortened(machines[row], 36) for row in rows], size=8.5, **AS_TEXT)
    ax.set(xlabel="time", ylabel="machine")
    if problem.calendar:
        _date_axis(ax, problem.calendar, begin, end, width)
    ax.set(xlim=(begin, end + (end - begin) * 0.005), ylim=(len(machines) - 0.4, -0.6))
    if keys:
        place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
        ax.legend(handles=keys, ncols=len(keys), frameon=False, columnspacing=1.2, **place)
    title = ", ".join([shortened(problem.name or "Schedule", 50), *variant_words(problem)])
    return finished(ax, f"{title}: {problem.objective} {result.value}")


def _draw_bars(ax: Axes, problem: Problem, line: Timeline) -> list[Artist]:
    """Returns the legend's keys."""
    crowded = len(line.job) > _MANY_BARS

    def draw(rows: Integers, starts: Integers, ends: Integers, height: float, **style: Any) -> None:
        start, end = starts / 10**problem.decimals, ends / 10**problem.decimals
        top, bottom = rows - height / 2, rows + height / 2
        corners = np.array([[start, top], [end, top], [end, bottom], [start, bottom]]).transpose(2, 0, 1)
        ax.add_collection(PolyCollection(corners, **style))  # type: ignore[arg-type]  # a list is far slower

    faces = to_rgba_array(line.colours)[line.job]
    edges: dict[str, Any] = {"edgecolors": "white", "lw": 0 if crowded else 0.5, "rasterized": crowded}
    draw(line.machine, line.start, line.end, _BAR, facecolors=faces, **edges)
    keys: list[Artist] = []
    if path := line.critical_path:
        style: dict[str, Any] = {"facecolor": CRITICAL_COLOUR if crowded else "none", "edgecolor": CRITICAL_COLOUR}
        draw(line.machine[path], line.start[path], line.end[path], _BAR, lw=0.2 if crowded else 1.2, **style)
        keys.append(Patch(label="critical path", **style))
    if late := np.count_nonzero(line.tardiness):
        keys.append(Patch(color=LATE_COLOURS[0], label=f"late jobs ({late})"))
    if (has := line.setup > 0).any():
        starts, style = line.setup_start[has], {"facecolor": SETUP_COLOUR, "lw": 0}
        draw(line.machine[has], starts, starts + line.setup[has], _SETUP_BAR, rasterized=crowded, **style)
        keys.append(Patch(label="setup", **style))
    if len(line.blocked):
        style = {"facecolor": BLOCKED_COLOUR, "lw": 0}
        draw(line.blocked[:, 0], line.blocked[:, 1], line.blocked[:, 2], _SETUP_BAR, rasterized=crowded, **style)
        keys.append(Patch(label="blocked", **style))
    if len(line.downtime):
        style = {"facecolor": "white", "edgecolor": DOWNTIME_COLOUR, "hatch": "//////", "lw": 0.5}
        draw(line.downtime[:, 0], line.downtime[:, 1], line.downtime[:, 2], _BAR, zorder=0.5, **style)
        keys.append(Patch(label="downtime", **style))
    return keys


def _name_bars(ax: Axes, problem: Problem, line: Timeline, width: float) -> None:
    """A bar is labelled where its job's name fits: a letter is about 4.5 points wide."""
    names = labels(problem)[0]
    letters = (line.end - line.start) / (line.extent[1] - line.extent[0]) * width / 4.5
    fewest = np.minimum([len(name) for name in names], np.maximum(telling_lengths(names), 3) + 1)
    for at in np.flatnonzero(letters >= fewest[line.job]):
        middle = (line.start[at] + line.end[at]) / 2 / 10**problem.decimals
        name = shortened(names[line.job[at]], int(letters[at]))
        ax.text(middle, line.machine[at], name, ha="center", va="center", size=7.5, **AS_TEXT)


def _date_axis(ax: Axes, calendar: Calendar, begin: float, end: float, width: float) -> None:
    marks = next(each for each in date_marks(calendar, begin, end) if len(each) <= width / _DATE_WIDTH)
    times: list[float] = []
    texts = []
    for time, text in marks:  # Working days differ in length, so two dates may fall close together.
        if not times or (time - times[-1]) / (end - begin) * width >= 5.5 * len(text):
            times.append(time)
            texts.append(text)
    ax.set_xticks(times, texts, size=8.5)
    ax.set_xlabel(f"working time, from {calendar.moment(begin):%Y-%m-%d}")
