"""The operations of a general shop that have not started, as arrays for the kernels."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from coop.kernels.general.shop import MODE, Numbers, PackedShop, Routes
from coop.problems import Feature, Order, Problem, Shop
from coop.problems.general.arrays import ShopArrays
from coop.problems.general.from_plain import as_shop
from coop.problems.objectives import MAKESPAN, SUMS
from coop.problems.ticks import Integers

# Those that the kernels' `objective` can price, from what `_packed_shop` gives it.
PRICED_OBJECTIVES = (MAKESPAN, *SUMS)

_OPEN = np.iinfo(np.int64).min  # in place of an end, since work from before the calendar's start ends before 0
_LEAST_POOL = 16  # like machines, from which an operation is `is_pooled`
_BATCH = 1 << 16  # modes that are copied at once


_shared: "WeakKeyDictionary[Problem, OpenWork]" = WeakKeyDictionary()


def open_work(problem: Problem) -> "OpenWork":
    """One for all the solvers of a shop, which only read it. In a large plant it takes most of the memory."""
    if problem not in _shared:
        _shared[problem] = OpenWork(problem)
    return _shared[problem]


class OpenWork:
    """Started operations shrink to release times, machines' first free moments and a fixed cost."""

    def __init__(self, problem: Problem) -> None:
        problem = as_shop(problem)  # a job shop's orders stay the same
        arrays = problem.arrays
        self._started = arrays.started[:, 0]
        ends = np.full(problem.size, _OPEN)  # of the started operations
        ends[arrays.operation[self._started]] = arrays.started[:, 2]
        self.shop = shop = _packed_shop(problem, ends)
        self._first_modes = arrays.first_modes[:-1][ends == _OPEN]  # the problem's, of the open operations
        self._shifts = self._first_modes - shop.first_mode[:-1]  # from the kernels' numbers of modes to the problem's
        self.size = len(self.shop.job)
        self.horizon = int(arrays.horizon * (1 + 1e-9))  # a float, which may have been rounded down
        self.times: Integers = problem.operations.time[ends == _OPEN]  # on the fastest machines
        slowest = np.maximum.reduceat(arrays.time, arrays.first_modes[:-1])[ends == _OPEN]
        self.speeds_differ = bool((slowest > self.times).any())
        self.mean_time = max(float(self.times.sum()) / max(self.size, 1), 1)
        # What delaying a job by an operation's time costs, and so the scale of temperatures.
        self.mean_cost = self.mean_time * max(float(self.shop.weight.sum()) / max(len(self.shop.weight), 1), 1)

    def order(self, modes: Numbers) -> Order:
        """From the kernels' list of modes to the problem's."""
        shifts = self._shifts[self.shop.modes["operation"][modes]]
        return np.concatenate([self._started, modes + shifts]).astype(np.int32)

    def modes(self, order: Order) -> Numbers:
        modes = order[len(self._started) :]
        return (modes - self._shifts[np.searchsorted(self._first_modes, modes, "right") - 1]).astype(np.uint32)


def _packed_shop(problem: Shop, ends: Integers) -> PackedShop:
    arrays, operations = problem.arrays, np.flatnonzero(ends == _OPEN)
    jobs, job = np.unique(arrays.job[operations], return_inverse=True)
    back, forth = _routes(arrays, ends, operations)
    first_mode = np.cumsum([0, *np.diff(arrays.first_modes)[operations].tolist()], dtype=np.uint32)

    due, weight = problem.cost_terms
    completions = ends[arrays.first_operations[1:] - 1]
    past_cost = weight @ (np.maximum(completions, due) - due)
    free, family = np.full(problem.machines, arrays.now[0]), np.zeros(problem.machines)
    for mode, _, end in arrays.started.tolist():
        machine = arrays.machine[mode]
        free[machine], family[machine] = max(free[machine], end), arrays.family[arrays.job[arrays.operation[mode]]]

    return PackedShop(
        modes=_modes(arrays, ends == _OPEN, back, int(first_mode[-1])),
        first_mode=first_mode,
        back=back,
        forth=forth,
        job=job.astype(np.uint32),
        is_pooled=_is_pooled(arrays)[operations],
        first_operation=_firsts(job, len(jobs))[:-1],
        last_operation=_firsts(job, len(jobs))[1:] - np.uint32(1),
        due=due[jobs],
        weight=weight[jobs],
        past_cost=int(ends.max(initial=0) if problem.criterion is MAKESPAN else past_cost),
        machine_free=free,
        machine_family=family.astype(np.uint32),
        changeover_table=arrays.changeover_table.astype(np.uint32),
        first_downtime=_firsts(arrays.downtime[:, 0], problem.machines),
        changeovers=arrays.changeovers.copy(),
        downtime=arrays.downtime[:, 1:].copy(),
        is_makespan=problem.criterion is MAKESPAN,
        has_links=bool(len(back.linked)),
        has_changeovers=Feature.CHANGEOVERS in problem.features,
        has_unlisted_families=bool(arrays.family.max() >= arrays.changeovers.shape[1]),
        has_downtime=Feature.DOWNTIME in problem.features,
    )


def _modes(arrays: ShopArrays, is_open: NDArray[np.bool_], back: Routes, count: int) -> NDArray[np.void]:
    modes, numbers, done = np.empty(count, MODE), np.cumsum(is_open) - 1, 0
    for first in range(0, len(arrays.operation), _BATCH):
        kept = first + np.flatnonzero(is_open[arrays.operation[first : first + _BATCH]])
        batch, operation = modes[done : done + len(kept)], arrays.operation[kept]
        batch["operation"] = number = numbers[operation]
        batch["previous"], batch["lag"] = back.neighbour[number], back.lag[number]
        batch["family"] = arrays.family[arrays.job[operation]]
        for name in ("machine", "time", "setup"):
            batch[name] = getattr(arrays, name)[kept]
        done += len(kept)
    return modes


def _is_pooled(arrays: ShopArrays) -> NDArray[np.bool_]:
    firsts = arrays.first_modes
    counts = np.diff(firsts)
    is_pooled = (counts >= _LEAST_POOL) & (arrays.machine[firsts[1:] - 1] - arrays.machine[firsts[:-1]] == counts - 1)
    for times in (arrays.time, arrays.setup):
        is_pooled &= np.minimum.reduceat(times, firsts[:-1]) == np.maximum.reduceat(times, firsts[:-1])
    return is_pooled


def _routes(arrays: ShopArrays, ends: Integers, operations: Integers) -> tuple[Routes, Routes]:
    size, numbers = len(operations), np.cumsum(ends == _OPEN) - 1
    release = arrays.release[arrays.job[operations]]
    within: list[tuple[int, int, int]] = []  # (operation before, operation after, lag), as in the next
    links: list[tuple[int, int, int]] = []
    for after, predecessors in enumerate(arrays.predecessors()):
        for before in predecessors if ends[after] == _OPEN else ():
            if ends[before] != _OPEN:
                release[numbers[after]] = max(release[numbers[after]], ends[before] + arrays.transport[before])
            else:
                arcs = within if arrays.job[before] == arrays.job[after] else links
                arcs.append((numbers[before], numbers[after], arrays.transport[before]))

    def routes(own: int, lag: Integers) -> Routes:
        steps, others = (np.array(arcs, np.int64).reshape(-1, 3) for arcs in (within, links))
        neighbour, others = np.full(size, size, np.uint32), others[np.argsort(others[:, own], kind="stable")]
        neighbour[steps[:, own]], lag[steps[:, own]] = steps[:, 1 - own], steps[:, 2]
        linked = others[:, 1 - own].astype(np.uint32)
        return Routes(neighbour, lag, _firsts(others[:, own], size), linked, others[:, 2].copy())

    return routes(1, release), routes(0, np.zeros(size, np.int64))


def _firsts(owners: Integers, count: int) -> Numbers:
    """Where each owner's entries begin in a sorted list, and where the last owner's end."""
    return np.searchsorted(owners, np.arange(count + 1)).astype(np.uint32)
