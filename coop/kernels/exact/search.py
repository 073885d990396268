"""The depth-first search of a range of the tree, and estimates of how many nodes are left in it."""

from coop.kernels import lanes
from coop.kernels.exact.branching import branch
from coop.kernels.exact.children import children_word, set_children_word, take_children
from coop.kernels.exact.stack import (
    DEPTH,
    EITHER_SIDE,
    FRONT,
    JOBS_A_WORD,
    SPARE_BLOCKS,
    WORDS_AT_ONCE,
    Stack,
    child_rows,
    machine_rows,
    place_rows,
)
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import load, store
from coop.kernels.rng import Stream, uniform

COUNTLESS = 1e30  # nodes; an estimate stops here
_SAMPLE_WORK, _CHILD_WORK = 300, 3


@kernel
def search(stack: Stack, until_work: int) -> None:
    """Searches until the work is spent, or the stack is empty or full."""
    status = stack.status[0]
    while status.work < until_work and 0 < status.height < len(stack.slots) - SPARE_BLOCKS:
        nodes = take_children(stack, stack.picks.shape[1])
        status.nodes += nodes
        slot = stack.slots[status.height]
        leaves = lanes.bits(load(stack.blocks, (slot, DEPTH)) == len(stack.solution)) & ((1 << nodes) - 1)
        while leaves:
            _keep_if_better(stack, slot, lanes.lowest_bit(leaves))
            leaves &= leaves - 1
        if status.cutoff <= 0:
            status.height = 0
        else:
            branch(stack, nodes, EITHER_SIDE)


@kernel
def follow_path(stack: Stack, until_work: int) -> None:
    """Builds the stack as the search would have it at the end of `path`, with the sides that the path gives."""
    status = stack.status[0]
    while status.work < until_work and status.followed < max(1, status.path_length):
        depth = status.followed
        if depth:
            take_children(stack, 1)
        else:
            for row in range(len(stack.root)):
                store(stack.blocks, (stack.slots[0], row), lanes.splat(stack.blocks, stack.root[row]))
        height = status.height
        branch(stack, 1, stack.path[depth] & 1 if status.path_length else EITHER_SIDE)
        status.followed += 1
        if status.path_length and not (status.height > height and _keep_range(stack, depth)):
            status.followed = status.path_length


@kernel
def estimate(stack: Stack, stream: Stream, until_work: int) -> float:
    """The nodes that are left, by Knuth's random probes (1975), with a block of samples at each depth for his one.

    Its mean is right, but most estimates are too low and a few are far too high.
    """
    status, blocks = stack.status[0], stack.blocks
    height, total = status.height, 0.0
    for level in range(height):
        source, slot = stack.slots[level], stack.slots[height]
        for row in range(blocks.shape[1]):
            store(blocks, (slot, row), load(blocks, (source, row)))
        stack.parents[slot] = stack.parents[source]
        status.height, weight = height + 1, 1.0
        while status.height > height and total < COUNTLESS and status.work < until_work:
            children, samples = _sample_children(stack, stack.slots[height], stream)
            total += weight * children
            weight *= children / samples
            branch(stack, take_children(stack, samples), EITHER_SIDE)
        status.height = height
    return min(total, COUNTLESS)


@inline
def _keep_if_better(stack: Stack, slot: int, lane: int) -> None:
    status, node = stack.status[0], stack.blocks[slot, :, lane]
    heads, tails, _ = machine_rows(stack)
    makespan = 0
    for machine in range(len(stack.times)):
        makespan = max(makespan, int(node[heads + machine]) + int(node[tails + machine]))
    if makespan < status.cutoff:
        status.cutoff, status.found = makespan, 1
        jobs, places = len(stack.solution), node[place_rows(stack) :]
        first, last = 0, jobs - 1
        for depth in range(1, jobs + 1):
            for job in range(jobs):
                if places[job] == 2 * depth + FRONT:
                    stack.solution[first], first = job, first + 1
                elif places[job] // 2 == depth:
                    stack.solution[last], last = job, last - 1


@inline
def _keep_range(stack: Stack, depth: int) -> bool:
    """Drops the top node's children that lie outside the range to search. Returns whether the path's child is left."""
    status = stack.status[0]
    slot, first, stop = stack.slots[status.height - 1], stack.path[depth] >> 1, len(stack.solution)
    if depth <= status.range_depth:
        stop = first + 1 if depth < status.range_depth else status.range_stop
    words, any_left, on_path = stack.blocks[slot, child_rows(stack) :, 0], False, False
    for job in range(len(stack.solution)):
        word, bit = job // JOBS_A_WORD, 1 << job % JOBS_A_WORD
        if not first <= job < stop:
            words[word] &= ~bit
        elif words[word] & bit:
            any_left, on_path = True, on_path or job == first
    status.height -= not any_left
    return on_path


@inline
def _sample_children(stack: Stack, slot: int, stream: Stream) -> tuple[int, int]:
    """Thins a block's children to a block of them, evenly from a random start. Returns how many it had, and has."""
    width, words = stack.picks.shape[1], stack.survivors.shape[1]
    children = 0
    for lane in range(width):
        for word in range(0, words * (stack.parents[slot] >> lane & 1), WORDS_AT_ONCE):
            children += lanes.bit_count(children_word(stack, slot, lane, word))
    stack.status[0].work += _SAMPLE_WORK + _CHILD_WORK * children
    if children <= width:
        return children, children
    # Each child earns `width`, and one is kept whenever `children` has been earned, so exactly `width` are.
    credit, parents = int(uniform(stream) * children), 0
    for lane in range(width):
        for word in range(0, words * (stack.parents[slot] >> lane & 1), WORDS_AT_ONCE):
            bits, kept = children_word(stack, slot, lane, word), 0
            while bits:
                credit += width
                if credit >= children:
                    credit, kept = credit - children, kept | (bits & -bits)
                bits &= bits - 1
            set_children_word(stack, slot, lane, word, kept)
            parents |= (kept != 0) << lane
    stack.parents[slot] = parents
    return children, width
