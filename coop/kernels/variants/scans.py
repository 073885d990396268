"""One job's moves to a run of positions, one to a lane, for any mix of features and any objective.

At each position the lanes hold only a few different pairs of a job and the job before it, so their times are blended.
"""

from coop.kernels import lanes
from coop.kernels.jit import inline
from coop.kernels.lanes import Vector, load, maximum, peek, splat, spread, store, where
from coop.kernels.permutation.fronts import open_front, value_after
from coop.kernels.permutation.orders import SWAP
from coop.kernels.permutation.shops import DUE, WEIGHT, Order, SequenceShop, Three, sums_costs
from coop.kernels.variants.fronts import visit
from coop.kernels.variants.shops import has_setups, job_at, setup

_PAIR_WORK = 10  # and 1 for each cell
_CUTOFF_EVERY = 8  # positions, between looks at whether all lanes are past the cutoff


def scan(shop: SequenceShop, order: Order, length: int, move: Three, count: int, cutoff: int) -> None:
    (kind, source, first), start, front = move, min(move[1], move[2]), shop.front
    latest = splat(front, 0)
    targets = lanes.minimum(lanes.convert(lanes.lane_numbers(latest), order), count - 1) + first
    cost, before, earlier_value = lanes.convert(latest, shop.terms), splat(targets, start - 1), peek(shop.costs, start)
    open_front(shop, start)
    for position in range(start, length):
        origins = _origins(kind, source, targets, position)
        end, due, weight, parting = _blend(shop, order, length, before if has_setups(shop) else origins, origins)
        for machine in range(shop.machines):
            free = load(front, machine)
            if has_setups(shop):
                free += load(shop.variant.spare, machine)
            end = visit(shop, front, machine, True, end, free, load(shop.own, machine))
        for machine in range(shop.machines if parting else 0):
            store(front, machine, where(lanes.mask_of(end, parting), 0, load(front, machine)))
        before, latest = origins, maximum(latest, end)
        cost += maximum(lanes.convert(end, due) - due, 0) * weight
        if position % _CUTOFF_EVERY == 0:
            least = earlier_value + lanes.least(cost) if sums_costs(shop) else lanes.least(latest)
            if least > cutoff:
                break

    values = lanes.convert(cost, shop.values) + earlier_value
    store(shop.values, 0, values if sums_costs(shop) else maximum(lanes.convert(latest, shop.values), earlier_value))
    saturated = lanes.bits(latest == shop.ceiling)
    for lane in range(count if saturated else 0):
        if saturated >> lane & 1 and shop.values[lane] <= cutoff:
            shop.values[lane] = value_after(shop, order, length, (kind, source, first + lane))


@inline
def _origins(kind: int, source: int, targets: Vector, position: int) -> Vector:
    """Where the job that each lane has at a position was before the move."""
    origins = splat(targets, position)
    if kind == SWAP:
        origins = targets if position == source else origins
    else:
        origins = where((targets > position) & (origins >= source), position + 1, origins)
        origins = where((targets < position) & (origins <= source), position - 1, origins)
    return where(targets == position, source, origins)


@inline
def _blend(
    shop: SequenceShop, order: Order, length: int, before: Vector, origins: Vector
) -> tuple[Vector, Vector, Vector, int]:
    """Puts the lanes' times in `shop.own` and their setups in `spare`.

    Returns their releases, due dates and weights, and as bits the lanes in which a factory ends.
    """
    own, setups, release = shop.own, shop.variant.spare, splat(shop.front, 0)
    due = weight = lanes.convert(release, shop.terms)
    waiting, parting = lanes.bits(release == 0), 0
    while waiting:
        origin, earlier = lanes.lane(origins, lanes.lowest_bit(waiting)), lanes.lane(before, lanes.lowest_bit(waiting))
        job, neighbour = job_at(shop, order, length, origin), job_at(shop, order, length, earlier)
        alike = (origins == origin) & (before == earlier)
        for machine in range(shop.machines):
            store(own, machine, where(alike, spread(release, shop.lane_times, (job, machine)), load(own, machine)))
            if has_setups(shop):
                store(setups, machine, where(alike, setup(shop, neighbour, job, machine, True), load(setups, machine)))
        release = where(alike, peek(shop.variant.releases, job), release)
        due = where(alike, peek(shop.terms, (DUE, job)), due)
        weight = where(alike, peek(shop.terms, (WEIGHT, job)), weight)
        parting |= lanes.bits(alike) if job == shop.variant.jobs else 0
        waiting &= ~lanes.bits(alike)
        shop.work[0] += _PAIR_WORK + shop.machines
    return release, due, weight, parting
