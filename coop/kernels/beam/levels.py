"""From the root, level by level, to the result. A guide expands each level's nodes; the rest happens here."""

import numpy as np

from coop.kernels.beam.nodes import (
    DONE,
    EXPANDING,
    GROWING,
    WORD,
    WORD_SHIFT,
    Beam,
    complete_makespan,
    copy_node,
    has_due_dates,
    place,
    place_fixed_jobs,
    sums_costs,
)
from coop.kernels.beam.selection import narrow
from coop.kernels.beam.trail import ROOT, extend_trail, make_trail_room, write_result
from coop.kernels.jit import inline, kernel
from coop.kernels.lanes import bit_count, lowest_bit, peek, poke

_GROWN_AT_ONCE = 256  # jobs placed between looks at the work
_CLOSE_UP_EVERY = 4  # levels, since a try reads every node's mask
_NODE_WORK, _CELL_WORK = 30, 2


@kernel
def open_window(beam: Beam, low: int, high: int, width: int, cutoff: int) -> None:
    """Starts a pass over `beam.order[low:high]`."""
    status, order, size = beam.status[0], beam.order, high - low
    status.low, status.high, status.width, status.cutoff, status.value = low, high, width, cutoff, cutoff
    status.left, status.words = size, (size + WORD - 1) // WORD
    status.first = status.dropped = status.trail_length = status.work = 0
    status.alive, beam.pause[0] = 1, 0
    start_level(beam)

    beam.tips[0] = ROOT
    for column in range(status.words * WORD):
        beam.columns[column] = order[low + min(column, size - 1)]
    for word in range(status.words):
        beam.masks[0, word] = (1 << min(WORD, size - word * WORD)) - 1
    for position in range(len(order)):
        beam.result[position] = order[position]
    place_fixed_jobs(beam, 0)
    status.work += _CELL_WORK * len(order) * status.machines


@inline
def ready_to_expand(beam: Beam, until: int) -> bool:
    """Grows the next level if this one is expanded. False once the pass is done or paused, or at `until` work."""
    status = beam.status[0]
    while status.work < until and status.phase != DONE and status.left > beam.pause[0]:
        if status.phase == EXPANDING and status.cursor < status.alive:
            return True
        _grow(beam)
    return False


@kernel
def _grow(beam: Beam) -> None:
    """Turns some of the chosen children into nodes; after the last of them, moves on to their level."""
    status = beam.status[0]
    if status.phase == EXPANDING:
        if status.found > status.width:
            narrow(beam, status.width)
        status.phase, status.cursor = GROWING, 0

    first = status.width - status.first
    # A sum has no tails, so a complete node must place the jobs after the window too.
    suffix = len(beam.order) - status.high if status.left == 1 and sums_costs(beam) else 0
    last = min(status.found, status.cursor + 1 + _GROWN_AT_ONCE // (1 + suffix))
    for child in range(status.cursor, last):
        node, parent, move = first + child, peek(beam.children, (child, 0)), peek(beam.children, (child, 1))
        column, side = move >> 1, move & 1
        job = peek(beam.columns, column)
        copy_node(beam, node, parent)
        word, bit = column >> WORD_SHIFT, 1 << (column & (WORD - 1))
        poke(beam.masks, (node, word), peek(beam.masks, (parent, word)) & ~bit)
        extend_trail(beam, node, parent, job, side)
        for position in range(-1, suffix):
            place(beam, node, job if position < 0 else peek(beam.order, status.high + position), side)
    status.work += (last - status.cursor) * (_NODE_WORK + (_CELL_WORK + suffix) * status.machines)
    status.cursor = last

    if last == status.found:
        status.first, status.alive = first, status.found
        status.left -= 1
        if status.left == 0 or status.alive == 0:
            _finish(beam)
        else:
            _close_up_columns(beam)
            make_trail_room(beam)
            start_level(beam)


@inline
def start_level(beam: Beam) -> None:
    status = beam.status[0]
    status.phase, status.cursor, status.found, status.limit = EXPANDING, 0, 0, np.inf


@inline
def _close_up_columns(beam: Beam) -> None:
    """Frees the last word of the masks, if its columns can move to ones that no node has open.

    The due guide needs the columns in their first order.
    """
    status, masks, used = beam.status[0], beam.masks, beam.scratch
    last, nodes = status.words - 1, range(status.first, status.first + status.alive)
    if status.left > last * WORD or status.left % _CLOSE_UP_EVERY or has_due_dates(beam):
        return
    count = 0
    for word in range(status.words):
        union = 0
        for node in nodes:
            union |= peek(masks, (node, word))
        used[word] = union
        count += bit_count(union)
    if count > last * WORD:
        return
    movers, word = used[last] & 0xFFFFFFFF, 0
    while movers:
        while used[word] == -1:
            word += 1
        source, target = lowest_bit(movers), lowest_bit(~used[word])
        beam.columns[word * WORD + target] = beam.columns[last * WORD + source]
        for node in nodes:
            poke(masks, (node, word), peek(masks, (node, word)) | (peek(masks, (node, last)) >> source & 1) << target)
        used[word] |= 1 << target
        movers &= movers - 1
    status.words = last


@inline
def _finish(beam: Beam) -> None:
    """Takes the best complete node below the cutoff, by value and then by key, other than the sequence itself."""
    status, costs = beam.status[0], beam.costs
    status.phase, status.value = DONE, status.cutoff
    if not sums_costs(beam):
        for node in range(status.first, status.first + status.alive):
            costs[node] = complete_makespan(beam, node)
    while status.alive:
        best = 0
        for index in range(status.alive):
            lead = costs[status.first + best] - costs[status.first + index]
            if lead > 0 or (lead == 0 and beam.keys[index] < beam.keys[best]):
                best = index
        if costs[status.first + best] >= status.cutoff:
            return
        if write_result(beam, status.first + best):
            status.value = costs[status.first + best]
            return
        costs[status.first + best] = status.cutoff
