"""Which children of a block's nodes can beat the cutoff, and on which side to branch.

The bound is the largest head + open work + tail over the machines. A node branches on the side with fewer surviving
children, as in Gmys, Mezmaz, Melab and Tuyttens (2020), and on a tie on the side that has fewer jobs.
"""

from coop.kernels import lanes
from coop.kernels.exact.stack import (
    BACK,
    DEPTH,
    EITHER_SIDE,
    FRONT,
    FRONT_JOBS,
    JOBS_A_WORD,
    JOBS_AT_ONCE,
    SIDE,
    Stack,
    child_rows,
    machine_rows,
    place_rows,
)
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import Vector, load, maximum, peek, poke, spread, store, where, wrapping_add
from coop.kernels.lanes_limits import check, no_checks, passed

_BLOCK_WORK, _ROW_WORK, _CELL_WORK = 300, 4, 2  # they include `take_children`


@kernel
def branch(stack: Stack, nodes: int, side: int) -> None:
    """Bounds the children of the first `nodes` lanes of the block above the top, and pushes it if any survive."""
    status, blocks, survivors = stack.status[0], stack.blocks, stack.survivors
    slot = peek(stack.slots, status.height)
    open_count = _list_open_jobs(stack, slot, nodes)
    _set_latest_starts(stack, slot)
    zero = lanes.splat(blocks, 0)
    for word in range(survivors.shape[1]):
        store(survivors, (FRONT, word), zero)
        store(survivors, (BACK, word), zero)
    at_front, at_back = _bound_children(stack, slot, open_count, FRONT), _bound_children(stack, slot, open_count, BACK)

    front_jobs = load(blocks, (slot, FRONT_JOBS))
    longer_front = front_jobs + front_jobs > load(blocks, (slot, DEPTH))
    goes_back = (at_back < at_front) | ((at_back == at_front) & longer_front)
    if side != EITHER_SIDE:
        goes_back = zero < side
    store(blocks, (slot, SIDE), where(goes_back, zero + BACK, FRONT))
    for word in range(survivors.shape[1]):
        children = where(goes_back, load(survivors, (BACK, word)), load(survivors, (FRONT, word)))
        store(blocks, (slot, child_rows(stack) + word), children)
    parents = lanes.bits(where(goes_back, at_back, at_front) != 0) & ((1 << nodes) - 1)
    poke(stack.parents, slot, parents)
    status.height += parents != 0
    status.work += _BLOCK_WORK + _ROW_WORK * blocks.shape[1] + _CELL_WORK * open_count * len(stack.times)


@inline
def _list_open_jobs(stack: Stack, slot: int, nodes: int) -> int:
    """A block's nodes are near relatives, so many jobs are placed in all of them and need no bound."""
    count, first_row = 0, place_rows(stack)
    for job in range(len(stack.solution)):
        open_in = lanes.bits(load(stack.blocks, (slot, first_row + job)) == 0) & ((1 << nodes) - 1)
        poke(stack.open_jobs, count, job)
        count += open_in != 0
    return count


@inline
def _set_latest_starts(stack: Stack, slot: int) -> None:
    """By side and machine: how late the open work may start, seen from that side, for a makespan below the cutoff."""
    heads, tails, totals = machine_rows(stack)
    blocks = stack.blocks
    limit = lanes.splat(blocks, stack.status[0].cutoff - 1)
    for machine in range(len(stack.times)):
        room = limit - load(blocks, (slot, totals + machine))
        store(stack.machine_scratch, (FRONT, machine), room - load(blocks, (slot, tails + machine)))
        store(stack.machine_scratch, (BACK, machine), room - load(blocks, (slot, heads + machine)))


@inline
def _bound_children(stack: Stack, slot: int, open_count: int, side: int) -> Vector:
    """Marks in `survivors` the open jobs that can go next on one side, and counts them for each node.

    A job can if it starts on no machine later than the open work may.
    """
    blocks, times, open_jobs = stack.blocks, stack.spread_times, stack.open_jobs
    machines = len(stack.times)
    first_row = machine_rows(stack)[side]
    count = zero = lanes.splat(blocks, 0)
    for index in range(0, open_count, JOBS_AT_ONCE):
        job0, job1 = peek(open_jobs, index), peek(open_jobs, index + 1)
        start0 = start1 = zero
        fits0 = fits1 = no_checks(zero)
        for step in range(machines):
            machine = step if side == FRONT else machines - 1 - step
            free, latest = load(blocks, (slot, first_row + machine)), load(stack.machine_scratch, (side, machine))
            start0, fits0 = _next_machine(start0, fits0, free, latest, spread(zero, times, (job0, machine)))
            start1, fits1 = _next_machine(start1, fits1, free, latest, spread(zero, times, (job1, machine)))
        count = _mark_survivors(stack, slot, side, job0, passed(fits0), count)
        if index + 1 < open_count:
            count = _mark_survivors(stack, slot, side, job1, passed(fits1), count)
    return count


@inline
def _next_machine(ready: Vector, fits: Vector, free: Vector, latest: Vector, time: Vector) -> tuple[Vector, Vector]:
    """When the job leaves this machine, and whether it has started on each so far in time."""
    start = maximum(ready, free)
    return wrapping_add(start, time), check(fits, start, latest)


@inline
def _mark_survivors(stack: Stack, slot: int, side: int, job: int, fits: Vector, count: Vector) -> Vector:
    survives = fits & (load(stack.blocks, (slot, place_rows(stack) + job)) == 0)
    word = side, job // JOBS_A_WORD
    marks = load(stack.survivors, word)
    store(stack.survivors, word, where(survives, marks | (1 << job % JOBS_A_WORD), marks))
    return where(survives, wrapping_add(count, 1), count)
