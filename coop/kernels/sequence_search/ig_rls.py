"""The loop of `ig-rls`, Karabulut's iterated greedy with random local search."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels.jit import CHECKED, inline, kernel
from coop.kernels.metropolis import loss_at
from coop.kernels.permutation.checks import check_value
from coop.kernels.permutation.neighbourhoods import (
    BATCH,
    INSERT,
    SWAP,
    apply_move,
    copy,
    move_values,
    set_base,
)
from coop.kernels.permutation.shops import Order, SequenceShop
from coop.kernels.rng import Stream, below, uniform
from coop.kernels.sequence_search.steps import NO_VALUE, keep_if_best, may_go_on, neh_step, remove_jobs

BUILDING, IMPROVING = range(2)


class RlsRules(NamedTuple):
    removed: int
    temperature: float
    insert_share: float
    patience: int
    independence: float


class RlsState(NamedTuple):
    status: NDArray[np.void]
    best: Order
    current: Order
    order: Order  # the trial
    own_best: Order  # of the search's own course, which a migrant in `best` may be ahead of
    stream: Stream


class MoveBatch(NamedTuple):
    moves: NDArray[np.int32]
    values: NDArray[np.int64]
    streams: Stream  # as it stood after each move was drawn


@kernel
def run_search(shop: SequenceShop, search: RlsState, rules: RlsRules, batch: MoveBatch, work: int, until: int) -> None:
    status = search.status[0]
    while may_go_on(shop, status, work, until):
        if status.phase == BUILDING:
            if neh_step(shop, search, search.order):
                status.phase, status.failures = IMPROVING, 0
        elif status.failures < rules.patience:
            _try_random_moves(shop, search, rules, batch, work)
        else:
            status.iterations += status.current_value != NO_VALUE
            _note_gain_or_follow_migrant(search, rules.independence)
            _accept_or_reject(search, rules.temperature)
            remove_jobs(search, rules.removed)
            status.phase = BUILDING


@inline
def _try_random_moves(shop: SequenceShop, search: RlsState, rules: RlsRules, batch: MoveBatch, work: int) -> None:
    """Tries random moves until one gains, or patience or work runs out.

    Moves are evaluated a batch at a time. Those after the first gain are forgotten and the random stream is wound
    back, so the course is exactly that of trying them one by one.
    """
    status, order, stream, moves = search.status[0], search.order, search.stream, batch.moves
    jobs = len(order)
    set_base(shop, order, jobs)
    while status.failures < rules.patience:
        count = min(BATCH, rules.patience - status.failures)
        for move in range(count):
            kind = INSERT if uniform(stream) < rules.insert_share else SWAP
            source, target = below(stream, jobs), below(stream, jobs - 1)
            moves[move, 0], moves[move, 1], moves[move, 2] = kind, source, target + (target >= source)
            batch.streams[move] = stream[0]
        move_values(shop, order, jobs, moves, count, status.trial_value - 1, batch.values)
        for move in range(count):
            if batch.values[move] < status.trial_value:
                apply_move(order, moves[move, 0], moves[move, 1], moves[move, 2])
                status.trial_value, status.failures, stream[0] = batch.values[move], 0, batch.streams[move]
                if CHECKED:
                    check_value(shop, order, jobs, status.trial_value)
                keep_if_best(search, status.trial_value)
                return
        status.failures += count
        if shop.work[0] >= work:
            return


@inline
def _note_gain_or_follow_migrant(search: RlsState, independence: float) -> None:
    """Notes the trial's gain, and puts a migrant in its place if that is too far ahead to be caught up with.

    A migrant that leads only by local search leaves no slack for a rebuilt sequence, so following it slows the search.
    """
    status, jobs = search.status[0], len(search.order)
    status.pace *= status.iterations / (status.iterations + 1)
    if status.trial_value < status.own_value:
        status.pace += status.own_value - status.trial_value
        status.own_value, status.has_lead = status.trial_value, status.trial_value > status.best_value
        copy(search.own_best, search.order, jobs)
    if status.own_value - status.best_value > independence * status.pace:
        status.own_value = status.trial_value = status.best_value
        status.has_lead = 0
        copy(search.order, search.best, jobs)


@inline
def _accept_or_reject(search: RlsState, temperature: float) -> None:
    """Leaves the one that is kept in both `current` and `order`."""
    status, jobs = search.status[0], len(search.order)
    loss = status.trial_value - status.current_value
    # As in the paper, it is a low draw that accepts.
    if loss <= 0 or (temperature > 0 and loss < loss_at(uniform(search.stream), temperature)):
        status.current_value = status.trial_value
        copy(search.current, search.order, jobs)
    else:
        copy(search.order, search.current, jobs)
