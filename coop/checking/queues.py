"""The order of work on a machine. Times do not tell it for operations of no length that start together."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import groupby
from typing import TypeVar

from coop.checking.plan import ScheduledOperation, span
from coop.checking.rules import Rules
from coop.errors import InputError

Item = TypeVar("Item")

_MOST_DEAD_ENDS = 200_000


class TooManyTies(InputError):
    pass


def tied_rows(queue: Sequence[ScheduledOperation]) -> list[list[ScheduledOperation]]:
    """One machine's rows, which are in order of time, in groups with the same times. Each has the file's order."""
    return [sorted(tied, key=lambda row: (not row.started, row.turn)) for _, tied in groupby(queue, span)]


def planned_pairs(
    rules: Rules, queue: Sequence[ScheduledOperation]
) -> Iterator[tuple[ScheduledOperation | None, ScheduledOperation]]:
    """Each of one machine's rows, after the row before it."""
    order = _planned_order(rules, queue)
    return zip([None, *order], order, strict=False)


def _planned_order(rules: Rules, queue: Sequence[ScheduledOperation]) -> list[ScheduledOperation]:
    """One that leaves room for today's changeovers, or else in that of the file."""

    def fault(before: ScheduledOperation | None, row: ScheduledOperation) -> str:
        if before is None or not rules.can_use(row):
            return ""
        setup = rules.setup(before, row)
        return "no room" if setup > row.start - before.end + rules.tolerance or row.setup not in (None, setup) else ""

    groups = [sorted(tied, key=lambda row: (not row.setup, row.turn)) for tied in tied_rows(queue)]
    rows = [row for tied in groups for row in tied]
    if len(groups) == len(rows) or not rules.has_changeovers(rows[0].machine):
        return rows
    try:
        order = fitting_order(groups, fault, rules.setup_kind)
    except TooManyTies:
        return rows
    return rows if isinstance(order, str) else order


def fitting_order(
    groups: Sequence[Sequence[Item]], fault: Callable[[Item | None, Item], str], kind: Callable[[Item], Hashable]
) -> list[Item] | str:
    """The groups in turn, each in an order in which no item has a fault after the one before it.

    If there is none, it returns the fault that stopped the longest try. Items of one kind in a group are exchangeable.
    """
    group_at = [group for group in groups for _ in group]
    path: list[Item] = []
    placed = [0]  # For each length of the path, a bit for each item of the next one's group that is in it.
    dead_ends: set[tuple[int, int, int]] = set()
    furthest = -1, ""

    def choices(last: Item | None, group: Sequence[Item], taken: int) -> Iterator[tuple[Item, int]]:
        nonlocal furthest
        tried = set()
        for at, item in enumerate(group):
            if taken >> at & 1 or (own := kind(item) if len(group) > 1 else None) in tried:
                continue
            tried.add(own)
            if not (cause := fault(last, item)):
                yield item, (taken | 1 << at) % (2 ** len(group) - 1)
            elif len(path) > furthest[0]:
                furthest = len(path), cause

    stack = [choices(None, group_at[0], 0)] if group_at else []
    while len(path) < len(group_at):
        if (choice := next(stack[-1], None)) is None:
            if not path:
                return furthest[1]
            dead_ends.add((len(path), placed.pop(), id(path.pop())))
            stack.pop()
            if len(dead_ends) > _MOST_DEAD_ENDS + len(group_at):
                raise TooManyTies("too many operations have the same times; list them in the order in which they run")
        elif (len(path) + 1, choice[1], id(choice[0])) not in dead_ends:
            path.append(choice[0])
            placed.append(choice[1])
            if len(path) < len(group_at):
                stack.append(choices(choice[0], group_at[len(path)], choice[1]))
    return path
