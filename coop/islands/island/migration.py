"""The migration protocol: when an island sends, what it sends, and when it lets migrants in."""

from collections.abc import Callable
from typing import Any

import numpy as np

from coop.islands.island import topology
from coop.islands.island.elite_pool import ElitePool
from coop.problems import Solution
from coop.settings import Settings


class Migration:
    """Times here are the island's age: the seconds it has searched or, in a deterministic run, their worth in work."""

    def __init__(self, settings: Settings, rank: int, ranks: int) -> None:
        self._rules = rules = settings.migration
        self.targets = topology.targets(rules.topology, rank, ranks) if settings.migrate else []
        self.sources = topology.sources(rules.topology, rank, ranks) if settings.migrate else []
        self._next_send = rules.warm_up
        self._owed_best: set[int] = set()
        self._waiting: dict[int, Solution] = {}  # the best migrant from each source

    def announce_best(self, source: int | None = None) -> None:
        """The pool has a new best: the island's own, or a migrant from that source."""
        relays = self._rules.relay and self._rules.topology != "all"
        if self._rules.on_best and (source is None or relays):
            self._owed_best = set(self.targets) - {source}

    def send_due(self, age: float) -> bool:
        """True once an interval."""
        if age < self._next_send:
            return False
        self._next_send = age + self._rules.interval
        return True

    def outgoing(
        self, age: float, pool: ElitePool, elite: Solution | None, is_free: Callable[[int], bool]
    ) -> dict[int, Solution]:
        """By target: the best if it is owed, or else the given elite. A target that is busy gets the best later."""
        if age < self._rules.warm_up:
            return {}
        free = [target for target in self.targets if (elite or target in self._owed_best) and is_free(target)]
        leaving = {target: pool.best if target in self._owed_best or not elite else elite for target in free}
        self._owed_best -= leaving.keys()
        return leaving

    def draw_elite(self, pool: ElitePool, generator: np.random.Generator) -> Solution:
        """The best half of the time, so that it spreads even if nothing is sent on a new best."""
        return pool.best if generator.random() < 0.5 else pool.draw(generator)

    def receive(self, source: int, migrant: Solution) -> None:
        if source not in self._waiting or migrant.value <= self._waiting[source].value:
            self._waiting[source] = migrant

    def ready_migrants(self, age: float, last_gain: float) -> list[tuple[int, Solution]]:
        """The waiting migrants, best first, once the island is ready for them."""
        if age < self._rules.warm_up or age - last_gain < self._rules.patience:
            return []
        waiting, self._waiting = self._waiting, {}
        return sorted(waiting.items(), key=lambda item: (item[1].value, item[0]))

    def accepts(self, migrant: Solution, is_elite: bool, portfolio_best: int) -> bool:
        return (
            migrant.value < portfolio_best or {"better": False, "elite": is_elite, "always": True}[self._rules.accept]
        )

    def state(self) -> dict[str, Any]:
        waiting = [[source, migrant.order.tolist()] for source, migrant in self._waiting.items()]
        return {"next_sailing": self._next_send, "owed_best": sorted(self._owed_best), "waiting": waiting}

    def restore(self, state: dict[str, Any], solution: Callable[[list[int]], Solution]) -> None:
        self._next_send = state["next_sailing"]
        self._owed_best = set(state["owed_best"]) & set(self.targets)
        self._waiting = {source: solution(order) for source, order in state["waiting"] if source in self.sources}
