"""Divides an island's time among its solvers."""

from collections.abc import Sequence
from typing import Any

_BONUS = 0.5  # work that goes to the members whose gains are recent, beside the 1 that goes by shares
_FADING = 4  # a gain counts for (the island's age then / its age now) to this power


class TimeSharing:
    """Shares out the work, and moves some to what has been paying. It reads no clock, so deterministic runs stay so."""

    def __init__(self, shares: Sequence[float]) -> None:
        self._shares = [share / sum(shares) for share in shares]
        self._age = 0
        self._debts = [0.0] * len(shares)  # work had, over the weight at the time
        self._credits = [0.0] * len(shares)

    def set_share(self, member: int, share: float) -> None:
        """The others keep their proportions in the rest."""
        rest = sum(self._shares) - self._shares[member]
        if rest > 0:
            self._shares = [other * (1 - share) / rest for other in self._shares]
            self._shares[member] = share

    def choose(self, able: Sequence[int]) -> int:
        """One of the members that can go on: the one furthest behind its due."""
        return min(able, key=self._debts.__getitem__)

    def record(self, member: int, work: int, gain: int) -> None:
        """`work` is in about nanoseconds; `gain` is how many ticks the turn took off the portfolio's best."""
        fading = (self._age / max(1, self._age + work)) ** _FADING
        self._credits = [credit * fading for credit in self._credits]
        if self._age:  # the very first gain is over no search at all
            self._credits[member] += gain
        self._age += work
        bonus = _BONUS * self._credits[member] / (1 + sum(self._credits))
        self._debts[member] += work / (self._shares[member] + bonus)

    def state(self) -> dict[str, Any]:
        """As JSON can hold it."""
        return {"age": self._age, "debts": list(self._debts), "credits": list(self._credits)}

    def restore(self, state: dict[str, Any]) -> None:
        """Is only given the state of a portfolio with the same members."""
        self._age, self._debts, self._credits = state["age"], list(state["debts"]), list(state["credits"])
