"""From steps that name machines and work centres to modes: an operation on one machine."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cache

import numpy as np

from coop.errors import InputError
from coop.problems.general.parts import Job, Number
from coop.problems.ticks import Integers, exact


class Modes:
    """A large plant has millions, so they are kept as runs: machines with consecutive numbers and the same times.

    Attributes:
        times, setups: By run, in the user's units.
    """

    def __init__(self, jobs: Sequence[Job], names: Sequence[str], places: Mapping[str, list[int]]) -> None:
        self.times: list[Decimal] = []
        self.setups: list[Number] = []
        self._runs: list[tuple[int, int, int]] = []  # (operation, first machine, machines)
        as_decimal, runs_of, operation = cache(exact), cache(lambda named: _runs(named, places)), 0
        for job, name in zip(jobs, names, strict=True):
            if not job.steps:
                raise InputError(f"job {name!r} has no operations")
            quantity = as_decimal(str(job.quantity), "quantities")
            if quantity < 0:
                raise InputError(f"job {name!r} has a negative quantity")
            for number, step in enumerate(job.steps, 1):
                where = f"step {number} of job {name!r}"
                setups = step.setup if isinstance(step.setup, Mapping) else dict.fromkeys(step.times, step.setup)
                if not step.times:
                    raise InputError(f"{where} has no machine")
                if unknown := [place for place in step.times if str(place) not in places]:
                    raise InputError(f"{where} names {unknown[0]!r}, which is no machine or work centre")
                if unknown := [place for place in setups if place not in step.times]:
                    raise InputError(f"{where} has a setup on {unknown[0]!r}, but no time there")
                for place, first, count in runs_of(tuple(step.times)):
                    self.times.append(quantity * as_decimal(str(step.times[place]), "processing times"))
                    self.setups.append(setups.get(place, 0))
                    self._runs.append((operation, first, count))
                operation += 1

    def arrays(self, times: Integers, setups: Integers) -> dict[str, Integers]:
        """The fields of `ShopArrays` that go by mode, given the runs' times and setups in ticks."""
        operations, firsts, counts = np.array(self._runs).T
        machine = np.repeat(firsts + counts - np.cumsum(counts), counts)
        machine += np.arange(len(machine))
        # Zeros that are never written take no memory.
        setup = np.repeat(setups, counts) if setups.any() else np.zeros(len(machine), np.int64)
        return {
            "operation": operations.repeat(counts),
            "machine": machine,
            "time": times.repeat(counts),
            "setup": setup,
        }


def _runs(named: Sequence[str], places: Mapping[str, list[int]]) -> list[tuple[str, int, int]]:
    """(name, first machine, machines), by machine. A machine's own entry wins over that of its work centre."""
    widest_first = sorted(named, key=lambda place: -len(places[str(place)]))
    place_of = {machine: place for place in widest_first for machine in places[str(place)]}
    runs: list[tuple[str, int, int]] = []
    for machine, place in sorted(place_of.items()):
        _, first, count = runs.pop() if place_of.get(machine - 1) == place else (place, machine, 0)
        runs.append((place, first, count + 1))
    return runs
