"""What the plots share: their sizes, titles and treatment of names."""

from typing import Any

from matplotlib.axes import Axes

from coop.messages import printable
from coop.result import Result

# Users' names are never mathtext or TeX.
AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}


def size(plot: str, result: Result) -> tuple[float, float]:
    rows = result.problem.machines * result.problem.factories
    return (12, min(10, 1.6 + 0.3 * rows)) if plot == "gantt" else (6.4, 4.2)


def new_axes(plot: str, result: Result) -> Axes:
    from matplotlib import pyplot  # Only here, since it chooses a display.

    return pyplot.subplots(figsize=size(plot, result), layout="constrained")[1]


def finished(ax: Axes, title: str) -> Axes:
    ax.set_title(title, loc="left", size=11, weight="bold", **AS_TEXT)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def shortened(name: str, letters: int) -> str:
    name = printable(name)
    return name if len(name) <= letters else name[: letters - 1] + "…"
