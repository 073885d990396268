"""Notes on data that is valid, but is unlikely to do what its author meant."""

from decimal import Decimal

import numpy as np

from coop.errors import InputError
from coop.formats.shop_data import ShopData
from coop.formats.text import listed, quoted
from coop.problems import FlowShop, Problem, Shop
from coop.problems.general.arrays import ShopArrays
from coop.problems.general.building import Built
from coop.problems.ticks import Integers

_MOST_NOTES = 3


def cautions(shop: ShopData, problem: Problem) -> list[str]:
    notes = _last_transports(shop) + _out_of_reach(problem)
    return notes + (_too_long(shop, problem) if isinstance(problem, Shop) else [])


def check_last_windows(shop: ShopData, built: Built) -> None:
    """The model has no end of time, so windows can be honoured only if no plan could run past the last."""
    horizon = Decimal(int(built.arrays.horizon)).scaleb(-built.decimals)
    if early := [name for name, end in shop.last_windows.items() if end < horizon]:
        until = shop.calendar.moment(horizon) if shop.calendar else f"{horizon.normalize():f}"
        raise InputError(
            f"a plan may last until {until}, beyond the last time at which {listed(early)} can work, and such a limit "
            "cannot be planned yet; leave the end of each machine's last window empty, and check when the plan ends"
        )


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
    if not len(arrays.downtime):
        return []
    waits = np.minimum.reduceat(_forced_starts(arrays), arrays.first_modes[:-1])
    notes, firsts = [], arrays.first_operations
    for operation in (late := waits.nonzero()[0])[:_MOST_NOTES].tolist():
        job, start = arrays.job[operation], problem.in_units(int(waits[operation]))
        machines = [shop.listed_machines[at].name for at in arrays.machine[arrays.operation == operation]]
        notes.append(
            f"step {operation - firsts[job] + 1} of {quoted(shop.job_labels[job])} fits between no two downtimes of "
            f"{listed(machines)}, so cannot start before {shop.calendar.moment(start) if shop.calendar else start}; "
            "work pauses outside the Calendar's shifts, but not for downtime"
        )
    return notes + [f"nor do {len(late) - _MOST_NOTES} more steps fit"] * (len(late) > _MOST_NOTES)


def _forced_starts(arrays: ShopArrays) -> Integers:
    """By mode: the end of its machine's last downtime, if it passes over two or more and fits in before none; or 0."""
    starts = np.zeros(len(arrays.machine), np.int64)
    for machine in np.unique(arrays.downtime[:, 0]):
        begins, ends = arrays.downtime[arrays.downtime[:, 0] == machine, 1:].T
        modes = (arrays.machine == machine).nonzero()[0]
        release = arrays.release[arrays.job[arrays.operation[modes]]]
        first = np.searchsorted(ends, release, side="right").clip(max=len(ends) - 1)
        # The longest gap after each downtime but the last.
        longest = np.maximum.accumulate(np.append(begins[1:] - ends[:-1], 0)[::-1])[::-1]
        room = np.maximum(begins[first] - release, longest[first])
        starts[modes[(arrays.time[modes] > room) & (first < len(ends) - 1)]] = ends[-1]
    return starts


def _out_of_reach(problem: Problem) -> list[str]:
    """A note if the due dates are so far off that they are likely in another unit, or dates written as numbers."""
    if not problem.objective.endswith("tardiness") or problem.due_dates is None:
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
