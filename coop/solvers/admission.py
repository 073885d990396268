"""The rule that keeps a list of elites both good and far apart."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar


class HasValue(Protocol):
    @property
    def value(self) -> int: ...


Entry = TypeVar("Entry", bound=HasValue)


def admit(
    elites: Sequence[Entry],
    newcomer: Entry,
    distance_to: Callable[[Entry], int],
    least_distance: float,
    capacity: int,
    *,
    wins_ties: bool,
) -> list[Entry] | None:
    """The elites, best first, with the newcomer in place of all that are nearer to it than `least_distance`.

    Returns None if it is turned away: it must beat each of those and be no copy of one, and it must beat the worst
    elite if the list is full. With `wins_ties`, it beats an elite of equal value.
    """

    def beats(elite: Entry) -> bool:
        return newcomer.value < elite.value or (wins_ties and newcomer.value == elite.value)

    if len(elites) >= capacity and not beats(elites[-1]):
        return None
    kept = []
    for elite in elites:
        distance = distance_to(elite)
        if distance >= least_distance:
            kept.append(elite)
        elif distance == 0 or not beats(elite):
            return None
    kept.insert(sum(not beats(elite) for elite in kept), newcomer)
    return kept[:capacity]
