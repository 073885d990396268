"""The one rule for when an operation ends.

Its machine is set up as soon as it is free, even before the job arrives. Work starts when both are ready:

    end = max(ready, free + setup) + time

Neither a setup nor the work is interrupted, so each waits for a stretch without downtime that is long enough. Only
`_work_end` knows when machines work.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from coop.kernels import lanes
from coop.kernels.casts import uint32
from coop.kernels.general.shop import NEVER, Mode, Numbers, PackedShop, Times, machine_of
from coop.kernels.jit import INLINE_OPTIONS, inline
from coop.kernels.lanes_llvm import Lanes

_FEW_SPANS = 4  # of downtime, which are scanned. A machine with shifts of its own has hundreds, so those are bisected


class Machines(NamedTuple):
    """Their state while a schedule is built from left to right."""

    free: Times
    family: Numbers


def new_machines(shop: PackedShop) -> Machines:
    return Machines(shop.machine_free.copy(), shop.machine_family.copy())


@inline
def reset(shop: PackedShop, machines: Machines) -> None:
    for machine in range(len(machines.free)):
        machines.free[machine], machines.family[machine] = shop.machine_free[machine], shop.machine_family[machine]


@inline
def nonstop_end(ready: Any, free: Any, setup: int, time: int) -> Any:
    """The rule on a machine that never stops. `ready` and `free` are both times, or both vectors of times.

    In this form it holds backwards too, and an end is the length of a path. The tabu searches rest on that, which is
    why they take no shop with downtime.
    """
    return max(ready, free + setup) + time


@overload(max, jit_options=INLINE_OPTIONS, strict=False)
def _max_of_vectors(one: Any, other: Any) -> Callable[..., Any] | None:
    return (lambda one, other: lanes.maximum(one, other)) if isinstance(one, Lanes) else None


@inline
def earliest_end(shop: PackedShop, machines: Machines, mode: Mode, ready: int) -> int:
    """If the mode comes next on its machine."""
    free, setup = machines.free[mode.machine], setup_time(shop, mode, machines.family[mode.machine])
    if not shop.has_downtime:
        return nonstop_end(ready, free, setup, mode.time)
    if setup:
        free = _work_end(shop, mode.machine, free, setup)
    return _work_end(shop, mode.machine, max(ready, free), mode.time)


@inline
def _work_end(shop: PackedShop, machine: int, start: int, length: int) -> int:
    """When a machine can have done so much work, if it may not begin before `start`."""
    span, last = np.uint64(shop.first_downtime[machine]), np.uint64(shop.first_downtime[machine + 1])
    count = last - span
    while count > _FEW_SPANS:  # all spans before `span` have ended by the start
        half = count >> np.uint64(1)
        span += half if shop.downtime[span + half, 1] <= start else np.uint64(0)
        count -= half
    while span < last and shop.downtime[span, 0] < start + length:
        start = max(start, shop.downtime[span, 1])
        span += np.uint64(1)
    return start + length


@inline
def append(shop: PackedShop, machines: Machines, mode: Mode, ready: int) -> int:
    """Puts the mode next on its machine, and returns its end."""
    end = machines.free[mode.machine] = earliest_end(shop, machines, mode, ready)
    machines.family[mode.machine] = mode.family
    return end


@inline
def setup_time(shop: PackedShop, mode: Mode, family_before: int) -> int:
    return mode.setup + changeover_time(shop, mode.machine, family_before, mode.family)


@inline
def changeover_time(shop: PackedShop, machine: int, before: int, after: int) -> int:
    """Between two families, as in `ShopArrays.changeover`."""
    if not shop.has_changeovers:
        return 0
    if shop.has_unlisted_families:  # they share the table's last row and column
        last = uint32(shop.changeovers.shape[1] - 1)
        time = shop.changeovers[shop.changeover_table[machine], min(before, last), min(after, last)]
        return 0 if (before == after) & (after > last) else time
    return shop.changeovers[shop.changeover_table[machine], before, after]


@inline
def soonest_mode(shop: PackedShop, machines: Machines, operation: int, ready: int, thrift: int) -> int:
    """The mode that would end first, with its time counted `thrift` more times. Of equals, the one that idles least."""
    chosen = first = shop.first_mode[operation]
    least, latest_free = NEVER, 0
    is_pooled, alike = shop.is_pooled[operation], shop.modes[first]
    for number in range(first, shop.first_mode[operation + 1]):
        if is_pooled:  # few of a pool's machines can win, and the others' modes need not be read
            free = machines.free[machine_of(shop, operation, number)]
            at_best = nonstop_end(ready, free, alike.setup, alike.time) + thrift * alike.time
            if (at_best > least) | ((at_best == least) & (free <= latest_free)):
                continue
        mode = shop.modes[number]
        score, free = earliest_end(shop, machines, mode, ready) + thrift * mode.time, machines.free[mode.machine]
        is_better = (score < least) | ((score == least) & (free > latest_free))
        chosen = uint32(number) if is_better else chosen
        least, latest_free = (score, free) if is_better else (least, latest_free)
    return chosen
