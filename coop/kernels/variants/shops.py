"""What a variant adds to `SequenceShop`, and the classes by which its kernels are chosen."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from coop.kernels.jit import by_class, inline
from coop.kernels.lanes import peek
from coop.kernels.permutation.shops import Integers, Order, SequenceShop, VariantCost, VariantShop


class Variant(NamedTuple):
    """In an order, the numbers from `jobs` up part the factories. In the tables of setups, `jobs` stands for no job."""

    jobs: int
    has_setups: bool
    blocks: bool
    releases: Integers
    setups: NDArray[Any]  # [job before, job after, machine], in the lanes' type, as are the next two
    setups_after: NDArray[Any]  # [job before, machine, job after], so that lanes can pick from a row
    setups_before: NDArray[Any]  # [job after, machine, job before]
    floors: Integers  # [position]: the longest path that begins at the release of a job from there on
    lined_jobs: NDArray[Any]  # [position], as `SequenceShop.lined_times`
    lined_releases: NDArray[Any]
    lined_setups: NDArray[Any]  # [machine, position]: before that position's job
    spare: NDArray[Any]  # [machine, lane], as is the next
    other_spare: NDArray[Any]


class MixedMakespan(VariantShop):
    """Any mix of features, as is the next. The others have kernels that evaluate a move without a whole schedule."""

    __slots__ = ()


class MixedCost(VariantCost):
    __slots__ = ()


class SegmentShop(VariantShop):
    """The makespan of one factory. It and its subclasses may have releases."""

    __slots__ = ()


class SetupMakespan(SegmentShop):
    __slots__ = ()


class BlockingMakespan(SegmentShop):
    __slots__ = ()


class FactoryMakespan(VariantShop):
    __slots__ = ()


def _feature(owner: type[SequenceShop], at_run_time: Any) -> Any:
    mixed = dict.fromkeys((MixedMakespan, MixedCost), at_run_time)
    return by_class({**mixed, owner: lambda shop: True, SequenceShop: lambda shop: False})


has_setups = _feature(SetupMakespan, lambda shop: shop.variant.has_setups)
blocks = _feature(BlockingMakespan, lambda shop: shop.variant.blocks)


@inline
def job_at(shop: SequenceShop, order: Order, length: int, position: int) -> int:
    """Beyond the ends of the order and of a factory's sequence, no job."""
    return min(peek(order, position), shop.variant.jobs) if 0 <= position < length else shop.variant.jobs


@inline
def setup(shop: SequenceShop, neighbour: int, job: int, machine: int, forward: bool) -> int:
    """Between a job and its neighbour, which comes first if `forward`."""
    if not has_setups(shop):
        return 0
    return peek(shop.variant.setups, (neighbour, job, machine) if forward else (job, neighbour, machine))
