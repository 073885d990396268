"""Which solvers run on which rank."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from coop.problems import JobShop, Problem

PAPERS = ("pararach1", "pararach2", "hts", "ig-rls", "aco")


class Member(NamedTuple):
    """One of the solvers that take turns on an island."""

    solver: str
    parameters: Mapping[str, Any] = MappingProxyType({})  # in place of the defaults; the user's config wins over them
    share: float = 1.0  # of the island's work, in proportion to the other members'
    memory: float = 1.0  # of the island's memory budget, likewise


def auto_crew(problem: Problem, rank: int, ranks: int) -> list[Member]:
    return [Member("ts-pr" if isinstance(problem, JobShop) else "ig")]


def crew_for(problem: Problem, solvers: Sequence[str], rank: int, ranks: int) -> list[Member]:
    """Deals the names round the ranks until every rank has one and every name has a rank."""
    names = spelt_out(problem, solvers)
    seats = [names[place % len(names)] for place in range(max(ranks, len(names)))]
    crew = []
    for place in range(rank, len(seats), ranks):
        if seats[place] == "auto":
            crew += auto_crew(problem, seats[:place].count("auto"), seats.count("auto"))
        else:
            crew.append(Member(seats[place]))
    return crew


def spelt_out(problem: Problem, solvers: Sequence[str]) -> list[str]:
    papers = ("first-last-ts",) if isinstance(problem, JobShop) else PAPERS
    return [name for given in solvers for name in (papers if given == "papers" else (given,))]
