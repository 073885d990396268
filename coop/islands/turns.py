"""Whose turn it is, among the solvers that share an island."""

from collections.abc import Sequence
from typing import Any


class Turns:
    """Gives each member of a crew its share of the work. It reads no clock, so deterministic runs stay so."""

    def __init__(self, shares: Sequence[float]) -> None:
        self._shares = list(shares)
        self._spent = [0] * len(shares)

    def choose(self, able: Sequence[int]) -> int:
        """One of the members that can go on: the one furthest behind its share."""
        return min(able, key=lambda member: self._spent[member] / self._shares[member])

    def record(self, member: int, work: int, gain: int) -> None:
        """`work` is in about nanoseconds; `gain` is how many ticks the turn took off the crew's best."""
        self._spent[member] += work

    def state(self) -> dict[str, Any]:
        """As JSON can hold it."""
        return {"spent": self._spent}

    def restore(self, state: dict[str, Any]) -> None:
        """Is only given the state of a crew with the same members."""
        self._spent = list(state["spent"])
