"""The N7 neighbourhood (Zhang, Li, Guan and Rao): within a critical block, move an operation to either edge, or an
edge operation inside.

A move's estimate is that of Balas and Vazacopoulos: the longest path through the operations it reorders, with all other
heads and tails taken as they are. Walking inwards from an edge gives each estimate in constant time.
"""

from typing import NamedTuple

import numpy as np

from coop.kernels.jit import inline
from coop.kernels.job_shop.graph import Graph, Numbers, Side, Times, critical_blocks
from coop.kernels.lanes import aligned, lane_count
from coop.kernels.rng import Stream

MAX_REACH = 256  # how many operations one move may pass


class Moves(NamedTuple):
    """Each puts an operation just beyond a target, as `graph.move` does."""

    operation: Numbers
    target: Numbers
    estimate: Times
    blocks: Numbers  # of the critical path that they come from
    never: int  # above every estimate


def new_moves(graph: Graph) -> Moves:
    size = len(graph.order)
    room = 4 * size  # each operation of a block takes part in two moves at either edge
    return Moves(
        np.zeros(room, np.uint32),
        np.zeros(room, np.uint32),
        aligned(room + lane_count(graph.time.dtype), graph.time.dtype),  # padded to whole vectors
        np.zeros((size, 2), np.uint32),
        np.iinfo(graph.time.dtype).max,
    )


@inline
def list_moves(graph: Graph, makespan: int, stream: Stream, moves: Moves) -> int:
    """Lists the moves on one critical path, and returns their count.

    Some would make a cycle. Testing only the move that is chosen is faster than leaving those out here.
    """
    blocks, count = moves.blocks, 0
    block_count = critical_blocks(graph, makespan, stream, blocks)
    for block in range(block_count):
        first, last = blocks[block, 0], blocks[block, 1]
        if first == last:
            continue
        # No path gets shorter by a change at the front of the first block, or at the back of the last.
        if block < block_count - 1:
            count = _list_at_edge(graph.time, graph.heads, graph.tails, first, last, moves, count)
            first = graph.tails.machine[first]
        if block > 0 and first != last:
            count = _list_at_edge(graph.time, graph.tails, graph.heads, last, first, moves, count)
    return count


@inline
def _list_at_edge(time: Times, outer: Side, inner: Side, edge: int, farthest: int, moves: Moves, count: int) -> int:
    """Adds the moves of `edge` past each operation up to `farthest`, and of each of those past `edge`.

    The names are those of a block's front edge, where `outer` is the heads and `inner` the tails.
    """
    machine_free = outer.length[outer.machine[edge]]
    edge_ready, edge_tail = outer.length[outer.transfer[edge]], inner.length[inner.transfer[edge]]
    # With the edge taken out: when the operations so far end, and the longest path that leaves them by a route.
    end, longest = machine_free, 0
    # With the edge left in, no idle time opens between them: their total time, and that path from the edge's start.
    span, longest_from_edge = time[edge], time[edge] + edge_tail

    other = edge
    for passed in range(MAX_REACH):
        other = inner.machine[other]
        ready, tail = outer.length[outer.transfer[other]], inner.length[inner.transfer[other]]
        rest = inner.length[inner.machine[other]]

        end = max(end, ready) + time[other]
        longest = max(longest, end + tail)
        _write(moves, count, edge, other, max(longest, max(end, edge_ready) + time[edge] + max(edge_tail, rest)))
        count += 1

        other_end = max(machine_free, ready) + time[other]
        through_edge = max(other_end, edge_ready) + max(longest_from_edge, span + rest)
        _write(moves, count, other, edge, max(other_end + tail, through_edge))
        count += passed > 0  # for neighbours the two moves are one

        if other == farthest:
            break
        span += time[other]
        longest_from_edge = max(longest_from_edge, span + tail)
    return count


@inline
def _write(moves: Moves, index: int, operation: int, target: int, estimate: int) -> None:
    slot = np.uint64(index)
    moves.operation[slot], moves.target[slot], moves.estimate[slot] = operation, target, estimate
