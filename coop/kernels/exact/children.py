"""Makes a new block from the first children that are left on the stack.

A job placed in front sets heads[m] = max(heads[m], the new heads[m - 1]) + times[m, job]. At the back, the same holds
of the tails with the machines reversed. Either way its times leave the open jobs' totals.
"""

from coop.kernels import lanes
from coop.kernels.exact.stack import (
    BACK,
    DEPTH,
    FRONT,
    FRONT_JOBS,
    JOBS_A_WORD,
    SIDE,
    WORDS_AT_ONCE,
    Stack,
    child_rows,
    machine_rows,
    place_rows,
)
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import Vector, load, load_permuted, maximum, peek, poke, store, where


@kernel
def take_children(stack: Stack, most: int) -> int:
    """Puts up to `most` children in the block above the top, and pops the blocks that have none left.

    Returns how many it took. The stack must not be empty.
    """
    status, slots = stack.status[0], stack.slots
    level = status.height
    slot, count = peek(slots, level), 0
    while count < most and status.height:
        source, first = peek(slots, status.height - 1), count
        count = _pick_children(stack, source, count, most)
        _inherit(stack, source, slot, first)
        status.height -= peek(stack.parents, source) == 0
    poke(slots, level, peek(slots, status.height))
    poke(slots, status.height, slot)
    _place_jobs(stack, slot)
    return count


@inline
def children_word(stack: Stack, slot: int, lane: int, word: int) -> int:
    """A bit for each of 64 jobs, from the first of that word on, that is a child still to be searched."""
    bits = 0
    for part in range(WORDS_AT_ONCE):
        bits |= int(peek(stack.blocks, (slot, child_rows(stack) + word + part, lane))) << (JOBS_A_WORD * part)
    return bits


@inline
def set_children_word(stack: Stack, slot: int, lane: int, word: int, bits: int) -> None:
    for part in range(WORDS_AT_ONCE):
        some = (bits >> (JOBS_A_WORD * part)) & ((1 << JOBS_A_WORD) - 1)
        poke(stack.blocks, (slot, child_rows(stack) + word + part, lane), some)


@inline
def _pick_children(stack: Stack, source: int, count: int, most: int) -> int:
    """Moves a block's children to `picks`, in depth-first order, until that holds `most`. Returns how many it holds."""
    parents = peek(stack.parents, source)
    while parents:
        lane = lanes.lowest_bit(parents)
        for word in range(0, stack.survivors.shape[1], WORDS_AT_ONCE):
            bits = children_word(stack, source, lane, word)
            while bits and count < most:
                poke(stack.picks, (0, count), lane)
                poke(stack.picks, (1, count), word * JOBS_A_WORD + lanes.lowest_bit(bits))
                bits &= bits - 1
                count += 1
            if bits:
                for done in range(0, word, WORDS_AT_ONCE):
                    set_children_word(stack, source, lane, done, 0)
                set_children_word(stack, source, lane, word, bits)
                poke(stack.parents, source, parents)
                return count
        parents &= parents - 1
    poke(stack.parents, source, 0)
    return count


@inline
def _inherit(stack: Stack, source: int, slot: int, first: int) -> None:
    """Copies the picked parents' rows to the lanes from `first` on."""
    blocks, picks = stack.blocks, load(stack.picks, 0)
    if first == 0:
        for row in range(child_rows(stack)):
            store(blocks, (slot, row), load_permuted(blocks, (source, row), picks))
    else:
        is_new = lanes.lane_numbers(picks) >= first
        for row in range(child_rows(stack)):
            inherited = load_permuted(blocks, (source, row), picks)
            store(blocks, (slot, row), where(is_new, inherited, load(blocks, (slot, row))))


@inline
def _place_jobs(stack: Stack, slot: int) -> None:
    """Adds each lane's picked job to the side that its parent branches on."""
    blocks, jobs, machines = stack.blocks, load(stack.picks, 1), len(stack.times)
    heads, tails, totals = machine_rows(stack)
    side, depth = load(blocks, (slot, SIDE)), load(blocks, (slot, DEPTH)) + 1
    store(blocks, (slot, DEPTH), depth)
    store(blocks, (slot, FRONT_JOBS), load(blocks, (slot, FRONT_JOBS)) + 1 - side)
    place, first_row = depth + depth + side, place_rows(stack)
    for job in range(len(stack.solution)):
        store(blocks, (slot, first_row + job), where(jobs == job, place, load(blocks, (slot, first_row + job))))

    end = lanes.splat(blocks, 0)
    for machine in range(machines):
        time, head = _times_of(stack, machine, jobs), load(blocks, (slot, heads + machine))
        end = maximum(end, head) + time
        store(blocks, (slot, heads + machine), where(side == FRONT, end, head))
        store(blocks, (slot, totals + machine), load(blocks, (slot, totals + machine)) - time)
        store(stack.machine_scratch, (0, machine), time)
    end = lanes.splat(blocks, 0)
    for machine in range(machines - 1, -1, -1):
        tail = load(blocks, (slot, tails + machine))
        end = maximum(end, tail) + load(stack.machine_scratch, (0, machine))
        store(blocks, (slot, tails + machine), where(side == BACK, end, tail))


@inline
def _times_of(stack: Stack, machine: int, jobs: Vector) -> Vector:
    width = stack.picks.shape[1]
    times = load_permuted(stack.times, (machine, 0), jobs)
    for first in range(width, stack.times.shape[1], width):
        times = where(jobs >= first, load_permuted(stack.times, (machine, first), jobs), times)
    return times
