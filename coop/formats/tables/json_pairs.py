"""Lists such as [2, 14] in JSON, and which of the two is the machine."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from coop.errors import InputError
from coop.formats.tables.json_values import is_scalar

# The keys of pairs that are read as [time, machine].
TIME_FIRST = "time (first of a pair)", "machine (second of a pair)"
_MOST_BY_CHANCE = 6  # So few times may happen to look like machines.


class Pair(dict[str, Any]):
    """A step or an alternative, with the machine first until `settle_order` has seen them all."""

    def __init__(self, pair: Sequence[Any]) -> None:
        super().__init__(machine=pair[0], time=pair[1])


def is_pair(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(map(is_scalar, value))


def are_pairs(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(map(is_pair, value))


class _Likeness(NamedTuple):
    """How much some values are like machines, with the strongest sign first."""

    are_names: bool
    are_whole: bool
    are_distinct: bool  # within each group
    have_no_gaps: bool
    have_zero: bool


def settle_order(groups: Sequence[Sequence[Any]], are_alternatives: bool) -> None:
    """Turns the pairs round if their second values are the machines. A group is a route, or a step's alternatives."""
    groups = [pairs for group in groups if (pairs := [pair for pair in group if isinstance(pair, Pair)])]
    pairs = [pair for group in groups for pair in group]
    if all(pair["machine"] == pair["time"] for pair in pairs):
        return
    first, second = (_likeness([[pair[key] for pair in group] for group in groups]) for key in ("machine", "time"))
    if first.are_names or second.are_names or not second.are_whole:
        is_turned = second.are_names and not first.are_names
    elif are_alternatives:
        if first == second and first.are_distinct:
            advice = 'write each alternative as {"machine": 1, "time": 5}'
            raise InputError(f"either number of a pair could be the machine; {advice}")
        is_turned = second > first
    else:  # Routes mostly have the machine first, and may well come back to one.
        is_unlike = not (first.are_distinct or first.have_no_gaps) or second.have_zero > first.have_zero
        is_tiny = first.are_whole and max(pair["machine"] for pair in pairs) <= len(pairs) <= _MOST_BY_CHANCE
        is_turned = second.are_distinct and second.have_no_gaps and is_unlike and not is_tiny
    for pair in pairs if is_turned else ():
        pair.update(zip(TIME_FIRST, (pair.pop("machine"), pair.pop("time")), strict=True))


def _likeness(groups: list[list[Any]]) -> _Likeness:
    values = {value for group in groups for value in group}
    are_whole = all(type(value) is int and value >= 0 for value in values)
    return _Likeness(
        are_names=any(isinstance(value, str) and any(map(str.isalpha, value)) for value in values),
        are_whole=are_whole,
        are_distinct=all(len(set(group)) == len(group) for group in groups),
        have_no_gaps=are_whole and min(values) <= 1 and max(values) - min(values) < len(values),
        have_zero=0 in values,
    )
