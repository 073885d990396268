"""The local searches of `ig` for the makespan of flow shop variants. They stop and return as `move_jobs` does."""

from coop.kernels import lanes
from coop.kernels.jit import CHECKED, inline, kernel
from coop.kernels.permutation.checks import check_value
from coop.kernels.permutation.orders import INSERT, apply_move
from coop.kernels.permutation.schedules import fill_heads, fill_tails
from coop.kernels.permutation.shops import NO_CUTOFF, SequenceShop, Three, Two
from coop.kernels.portable_math import power
from coop.kernels.rng import below, uniform
from coop.kernels.sequence_search.greedy_moves import draw_lane, least_value, tolerated_ticks
from coop.kernels.sequence_search.steps import SequenceState, keep_if_best
from coop.kernels.variants.fronts import capped
from coop.kernels.variants.segments import best_segment_moves, move_segment
from coop.kernels.variants.transfers import best_transfers, burdens, check_change, factory_around

_PENALTY = 2  # for each unit by which a factory would not beat the best makespan
_SIZE_POWER = 1.5  # at 1, segments' sizes would be uniform in the logarithm; above it, more are short


@kernel
def move_segments(shop: SequenceShop, search: SequenceState, longest: int, work: int) -> bool:
    """In one factory: moves a segment of up to `longest` jobs, from a random run of them, to its best other place."""
    status, order, stream = search.status[0], search.order, search.stream
    length, width = status.placed, shop.front.shape[1]
    rounds = 2 if longest > 1 else 1  # without a gain; sizes are drawn, so one round tries only some segments
    steps = rounds * (length + width - 1) // width if length > 1 else 0
    heads_to, tails_from = 0, length
    while status.failures < steps:
        size = min(int(power(longest + 1, uniform(stream) ** _SIZE_POWER)), length - 1)
        first, count = _next_run(search, length - size + 1, width)
        fill_heads(shop, order, min(heads_to, first + count), first + count)
        fill_tails(shop, order, length, max(tails_from, first), first)
        heads_to, tails_from = max(heads_to, first + count), min(tails_from, first)
        late_ties = below(stream, 2) == 0
        best_segment_moves(shop, order, (0, length), (first, count, size), late_ties)
        lane = _choose(shop, search, count, min(status.trial_value, shop.ceiling - 1))
        status.failures += 1
        if lane >= 0 and shop.values[lane] < shop.ceiling:
            start, place = first + lane, shop.places[lane]
            move_segment(order, shop.trial, start, size, place)
            if CHECKED:
                check_value(shop, order, length, shop.values[lane])
            heads_to, tails_from = min(heads_to, start, place), max(tails_from, start + size, place + 1)
            if shop.values[lane] < status.trial_value and not status.heat:
                status.failures = 0
            status.trial_value = shop.values[lane]
            if length == len(order):
                keep_if_best(search, status.trial_value)
        if shop.work[0] >= work:
            break
    return status.failures >= steps


@kernel
def move_among_factories(shop: SequenceShop, search: SequenceState, transfer_share: float, work: int) -> bool:
    """Takes turns at moving a job within its factory, and to or in exchange with another."""
    status, order, stream = search.status[0], search.order, search.stream
    length, width = len(order), shop.front.shape[1]
    factories = length - shop.variant.jobs + 1
    steps = 2 * (length // width + factories)  # without a gain: about one for each run and each kind of move
    fill_heads(shop, order, 0, length)
    fill_tails(shop, order, length, length, 0)
    while status.failures < steps:
        goal = status.best_value - 1, _PENALTY
        low, high = factory_around(shop, order, length, below(stream, length + 1))
        if high - low < 2 or uniform(stream) < transfer_share:
            first, count = _next_run(search, length, width)
            best_transfers(shop, order, length, first, count, goal)
        else:
            count = min(high - low, width)
            # Drawn from beyond both ends and pushed back in, so that the outer jobs get their share of turns.
            drawn = low - count + below(stream, high - low + count)
            first = min(max(drawn, low), high - count)
            _best_moves_within(shop, search, (low, high), (first, count), goal)
        lane = _choose(shop, search, count, 0)
        status.failures += 1
        if lane >= 0:
            if shop.values[lane] < 0 and not status.heat:
                status.failures = 0
            move = shop.places[lane] & 1, first + lane, shop.places[lane] >> 1
            if CHECKED:
                check_change(shop, order, move, goal, shop.values[lane])
            _apply(shop, search, move)
        if shop.work[0] >= work:
            break
    return status.failures >= steps


@inline
def _best_moves_within(shop: SequenceShop, search: SequenceState, factory: Two, run: Two, goal: Two) -> None:
    """Leaves `shop.values` and `shop.places` as `best_transfers` does."""
    late_ties = below(search.stream, 2) == 0
    best_segment_moves(shop, search.order, factory, (run[0], run[1], 1), late_ties)
    present = lanes.splat(shop.front, capped(shop, shop.tails[factory[0], 0]))
    spans, places = lanes.load_like(present, shop.values, 0), lanes.load_like(present, shop.places, 0)
    changes = burdens(shop, spans, goal) - burdens(shop, present, goal)
    lanes.store(shop.values, 0, lanes.where(spans < shop.ceiling, changes, NO_CUTOFF))
    lanes.store(shop.places, 0, places * 2 + INSERT)


@inline
def _apply(shop: SequenceShop, search: SequenceState, move: Three) -> None:
    """Makes a move, and mends the heads and tails of the factories that it touches."""
    (kind, source, target), order, length = move, search.order, len(search.order)
    apply_move(order, kind, source, target)
    low, high = min(source, target), max(source, target) + 1
    stop = factory_around(shop, order, length, high)[1]
    fill_heads(shop, order, low, stop)
    fill_tails(shop, order, length, high, factory_around(shop, order, length, low)[0])
    value = shop.tails[0, 0]
    for position in range(length):
        value = max(value, shop.tails[position + 1, 0])
    if CHECKED:
        check_value(shop, order, length, value)
    search.status[0].trial_value = value
    keep_if_best(search, value)


@inline
def _next_run(search: SequenceState, sources: int, width: int) -> Two:
    status, runs = search.status[0], (sources + width - 1) // width
    status.cursor = (status.cursor + 1) % runs
    first = status.cursor * sources // runs
    return first, (status.cursor + 1) * sources // runs - first


@inline
def _choose(shop: SequenceShop, search: SequenceState, count: int, present: int) -> int:
    """With no heat, a best move that is no worse. With some, any that Metropolis's rule lets through. Or else -1."""
    heat = search.status[0].heat
    limit = present + tolerated_ticks(search.stream, heat) if heat else min(present, least_value(shop, count))
    return draw_lane(shop, search.stream, count, limit)
