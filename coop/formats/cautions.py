"""Notes on data that is valid, but is unlikely to do what its author meant."""

from itertools import takewhile

import numpy as np

from coop.formats.shop_data import ShopData
from coop.messages import listed, quoted
from coop.problems import FlowShop, Problem, Shop
from coop.problems.general.arrays import ShopArrays
from coop.problems.ticks import MAX_TICKS

_MOST_NOTES = 3


def cautions(shop: ShopData, problem: Problem) -> list[str]:
    notes = _last_transports(shop) + _out_of_reach(problem)
    return notes + (_too_long(shop, problem) if isinstance(problem, Shop) else [])


def _last_transports(shop: ShopData) -> list[str]:
    if not shop.transport:
        return []
    operation = np.arange(len(shop.machine)) if shop.operation is None else shop.operation
    job = shop.job
    is_last = operation == operation[shop.lengths.cumsum() - 1][job]
    awaited = {name for names in shop.predecessors or () for name in names}
    labels = shop.job_labels
    names = [labels[at] for at in np.unique(job[is_last & (shop.transport.counts > 0)]).tolist()]
    if not (names := [name for name in names if name not in awaited]):
        return []
    return [
        f"the transport after the last step counts for nothing, as each {shop.job_noun} ends with that step: "
        f"{listed(names)}; to allow for it, add a last step with no time, or make the due date earlier"
    ]


def _too_long(shop: ShopData, problem: Shop) -> list[str]:
    """Steps that fit between no two downtimes of any of their machines, and so wait for the last to end."""
    arrays = problem.arrays
    machine, begin, end = arrays.downtime.T
    follows = (machine[1:] == machine[:-1]).nonzero()[0] + 1
    if not len(follows):
        return []
    # What fits a machine's last gap fits somewhere, which settles nearly every step at once.
    last_gap = np.full(problem.machines, MAX_TICKS)
    for row in follows.tolist():
        last_gap[machine[row]] = begin[row] - end[row - 1]
    first_modes, firsts = arrays.first_modes, arrays.first_operations
    doubtful = arrays.time[first_modes[:-1]] > last_gap[arrays.machine[first_modes[:-1]]]
    notes = []
    for operation in doubtful.nonzero()[0].tolist():
        job, modes = arrays.job[operation], range(*first_modes[operation : operation + 2])
        waits = list(takewhile(bool, (_forced_start(arrays, mode, arrays.release[job]) for mode in modes)))
        if len(waits) == len(modes):
            start = problem.in_units(min(waits))
            machines = listed([shop.listed_machines[arrays.machine[mode]].name for mode in modes])
            notes.append(
                f"step {operation - firsts[job] + 1} of {quoted(shop.job_labels[job])} fits between no two downtimes "
                f"of {machines}, so cannot start before {shop.calendar.moment(start) if shop.calendar else start}; "
                "work pauses outside the Calendar's shifts, but not for downtime"
            )
        if len(notes) > _MOST_NOTES:
            return [*notes[:-1], "more steps fit between no two downtimes"]
    return notes


def _forced_start(arrays: ShopArrays, mode: int, release: int) -> int:
    """The end of the machine's last downtime, if two or more lie ahead and the mode fits before none of them; or 0."""
    rows = slice(*np.searchsorted(arrays.downtime[:, 0], arrays.machine[mode] + np.arange(2)))
    begins, ends = arrays.downtime[rows][arrays.downtime[rows, 2] > release, 1:].T
    gaps = begins - np.append(release, ends)[:-1]
    return int(ends[-1]) if len(ends) > 1 and gaps.max() < arrays.time[mode] else 0


def _out_of_reach(problem: Problem) -> list[str]:
    """A note if the due dates are so far off that they are likely in another unit, or dates written as numbers."""
    if not problem.criterion.uses_due_dates or problem.due_dates is None:
        return []
    if isinstance(problem, Shop):
        arrays = problem.arrays
        waits = arrays.release.max() + arrays.downtime.max(initial=0) + arrays.changeovers.max() * problem.size
        horizon = waits + sum(times.sum(dtype=float) for times in (arrays.time, arrays.setup, arrays.transport))
    else:
        waits = problem.variant.longest_wait if isinstance(problem, FlowShop) else 0
        horizon = waits + problem.operations.time.sum()
    advice = "" if problem.calendar else "; due dates must be in the unit of the times, counted from the start"
    return [f"no job can be late{advice}"] if problem.due_dates.min() > horizon else []
