"""How a run's proof of a lower bound stands, in the user's units and in words."""

import math
from typing import NamedTuple

from coop.units import clock_text

_YEAR = 365 * 86400


class Proof(NamedTuple):
    """The work of the branch and bound.

    Attributes:
        cutoff: That of the latest tree. When the tree is finished, this is the lower bound.
        nodes: Searched in all trees, by all ranks, over all resumes.
        nodes_per_second: Of the whole run, over its last minute.
        share_done: An estimate of how much of the latest tree has been searched, from 0 to 1.
        time_left: An estimate of the seconds that the rest of that tree would take, or None if no node was searched.
    """

    cutoff: int | float
    nodes: int
    nodes_per_second: float
    share_done: float
    time_left: float | None

    def speed_text(self) -> str:
        return f"{_count_text(self.nodes)} nodes, {_count_text(self.nodes_per_second)} a second"

    def tree_text(self, best: float = math.inf) -> str:
        """What finishing the tree proves. The share done is left out, since it can stay at 99 % for hours."""
        if self.share_done == 1:
            return f"proved that no schedule is below {self.cutoff}"
        aim = f"prove {best} optimal" if self.cutoff >= best else f"raise the lower bound to {self.cutoff}"
        if self.time_left is None or self.time_left < 60:
            return f"next aim: to {aim}"
        wait = "a year" if self.time_left > _YEAR else clock_text(int(self.time_left))
        return f"next aim: to {aim}, probably over {wait} away"


def bound_fault(bound: float, best_known: float | None, own_record: float | None) -> str:
    """Why a lower bound cannot be right, if a known schedule is below it."""
    for what, value in ("a published schedule", best_known), ("coop's own record", own_record):
        if value is not None and value < bound:
            return f"the lower bound {bound} is above {what} of {value}, so trust neither it nor a claim of optimality"
    return ""


def _count_text(count: float) -> str:
    for size, word in (1e12, "trillion"), (1e9, "billion"), (1e6, "million"):
        if count >= size:
            return f"{count / size:,.1f} {word}"
    return f"{count:,.0f}"
