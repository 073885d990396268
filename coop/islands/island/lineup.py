"""Which solvers run on which rank."""

from collections.abc import Mapping, Sequence
from operator import attrgetter
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from coop.problems import Feature, Problem
from coop.problems.objectives import MAKESPAN, TARDINESS
from coop.settings import Settings
from coop.solvers.registry import refusal, solver_class

Curve = tuple[float, ...]

_WINDOW_SETTINGS: Sequence[dict[str, Any]] = (
    {},
    {"centred": 0.7, "least_size": 40, "effort": 0.15, "jitter": 0.3},
    {"polish_size": 18, "effort": 0.25, "jitter": 1.0},
)
_TARDY_WINDOW_SETTINGS = {"polish_rounds": 0.5, "effort": 0.02, "patience": 2.0, "jitter": 1.5}
_GENERAL_SEARCHES = ("ts-pr", "flexible-ts-pr", "swap-ts-pr", "sa-pr")
_LEAST_DISPATCHED_OPERATIONS = 3000  # of a job shop
_LEAST_VARIANT_BEAM_JOBS = 40
# Some numbers of jobs, the shares of `beam` and of `window-beam` at each, and the beam's jitter.
_VARIANT_BEAMS: dict[tuple[Feature, ...], tuple[Curve, Curve, Curve, float]] = {
    (Feature.BLOCKING,): ((50, 100, 300), (0.1, 0.3, 0.6), (0.05, 0.1, 0.25), 1.0),
    (Feature.CHANGEOVERS,): ((50, 100, 200), (0.3, 0.5, 0.65), (0.2, 0.3, 0.3), 0.5),
}
# The jobs and the operations in each factory. In a smaller one, `ig` alone does as well as with `factory-beam`.
_LEAST_FACTORY_SIZES = {
    (Feature.FACTORIES,): (25, 600),
    (Feature.CHANGEOVERS, Feature.FACTORIES): (25, 0),
    (Feature.BLOCKING, Feature.FACTORIES): (80, 0),
}
_MOST_PROOF_JOBS = 1000  # with more, a single dive down the tree takes longer than a slice
_MOST_TARDY_WINDOW_JOBS = 800  # with more, or with weights, windows do not reliably repay their time


class Member(NamedTuple):
    """One of the solvers that take turns on an island."""

    solver: str
    parameters: Mapping[str, Any] = MappingProxyType({})  # in place of the defaults; the user's config wins over them
    share: float = 1.0  # of the island's work, in proportion to the other members'
    memory: float = 1.0  # of the island's memory budget, likewise
    grafts: bool = False  # whether its island joins what it finds with what others have found
    adapts: bool = False  # whether its share follows how near a proof looks


# `ig-rls` makes the headway, undisturbed. The others polish the best solution, and grafting joins the two lines.
_PAPERS = (
    Member("pararach1", share=0.5, grafts=True),
    Member("pararach2", share=0.5, grafts=True),
    Member("hts", share=1.5, grafts=True),
    Member("ig-rls", {"independence": 8.0}, share=3, grafts=True),
    Member("aco", grafts=True),
)


def auto_members(problem: Problem, rank: int, ranks: int) -> list[Member]:
    """The strongest solvers for the problem's shape first. From the 32nd rank on, every 32nd runs a paper's."""
    if problem.kind == "general":
        return _general_members(problem)
    if problem.features:
        return _variant_members(problem)
    papers = [member.solver for member in _papers(problem)]
    if rank in range(31, 32 * len(papers), 32):
        return [Member(papers[rank // 32])]
    if problem.kind == "job":
        return _job_shop_members(problem)
    if _suits("beam", problem):
        return _beam_members(problem, rank, ranks)
    if _suits("window-beam", problem) and problem.criterion is TARDINESS and problem.jobs <= _MOST_TARDY_WINDOW_JOBS:
        share = float(np.interp(problem.jobs, (50, 150), (0.3, 0.5)))
        return [Member("ig", share=1 - share, memory=0), Member("window-beam", _TARDY_WINDOW_SETTINGS, share)]
    return [Member("ig")]


def _suits(solver: str, problem: Problem) -> bool:
    return refusal(solver_class(solver), problem) is None


def _job_shop_members(problem: Problem) -> list[Member]:
    search = Member("ts-pr", {"patience": round(np.interp(problem.size, (100, 1000), (400, 4000)))})
    if problem.size < _LEAST_DISPATCHED_OPERATIONS:
        return [search]
    share = float(np.interp(problem.jobs / problem.machines, (2, 20), (0.1, 0.5)))
    return [Member("dispatch", share=share, memory=0), search._replace(share=1 - share)]


def _general_members(problem: Problem) -> list[Member]:
    """The most specialised search on operations that suits the shop. The larger that is, the more jobs must move."""
    search = next(name for name in _GENERAL_SEARCHES if _suits(name, problem))
    if search == "ts-pr":
        return _job_shop_members(problem)
    if _suits("hybrid-ig", problem):
        greedy = [Member("hybrid-ig", {"backwards": backwards}, share=0.3, memory=0) for backwards in (False, True)]
        return [*greedy, Member("dispatch", share=0.15, memory=0), Member(search, share=0.25)]
    if not _suits("dispatch", problem):
        return [Member(search)]
    share = float(np.interp(problem.jobs, (30, 50, 200, 1000), (0.03, 0.3, 0.6, 0.85)))
    return [Member("dispatch", share=share, memory=0), Member(search, share=1 - share)]


def _variant_members(problem: Problem) -> list[Member]:
    if _suits("eax", problem):
        return [Member("eax")]
    if _suits("factory-beam", problem):
        least_jobs, least_operations = _LEAST_FACTORY_SIZES[problem.features]
        if problem.jobs / problem.factories >= max(least_jobs, least_operations / problem.machines):
            return [Member("ig", share=0.5, memory=0), Member("factory-beam", share=0.5)]
    if not _suits("beam", problem) or problem.jobs < _LEAST_VARIANT_BEAM_JOBS:
        return [Member("ig")]
    jobs, *shares, jitter = _VARIANT_BEAMS[problem.features]
    beam, windows = (float(np.interp(problem.jobs, jobs, share)) for share in shares)
    return [
        Member("beam", {"jitter": jitter}, beam, memory=4),
        Member("window-beam", share=windows),
        Member("ig", share=1 - beam - windows, memory=0),
    ]


def _beam_members(problem: Problem, rank: int, ranks: int) -> list[Member]:
    beam_share, greedy_share = _shares(problem)
    beam_settings = {"slack": 0.003} if ranks > 1 else {}
    return [
        Member("beam", beam_settings, beam_share, memory=4),
        Member("window-beam", _WINDOW_SETTINGS[rank % len(_WINDOW_SETTINGS)], 1 - beam_share - greedy_share),
        Member("ig", share=greedy_share, memory=0),
    ]


def _shares(problem: Problem) -> tuple[float, float]:
    """Those of `beam` and of `ig`. The rest is for `window-beam`."""
    # The more jobs, the more a wider pass over all of them gains, and the less a change to a few.
    beam = np.interp(problem.jobs, (50, 100, 400), (0.25, 0.6, 0.8))
    greedy = np.interp(problem.jobs, (50, 100), (0.25, 0.05))
    # The path guide takes the open jobs for alike. Where their lengths differ widely, `ig` does as well or better.
    lengths = np.bincount(problem.operations.job, problem.operations.time)
    spread = lengths.std() * np.sqrt(problem.machines) / max(lengths.mean(), 1)  # 0.57 for times drawn from 1 to 99
    uneven = np.interp(spread, (0.7, 1), (0, 1)) * (problem.criterion is MAKESPAN)
    return float(beam + uneven * (min(beam, 0.25) - beam)), float(greedy + uneven * (0.65 - greedy))


def proof_members(problem: Problem, settings: Settings, place: int) -> list[Member]:
    """What `auto` adds to its other solvers on a rank, which is the `place`-th to run it."""
    prover = Member("branch-and-bound", share=0.02, memory=0)
    if not _suits(prover.solver, problem):
        return []
    if settings.cutoff is not None:
        return [prover._replace(share=19 if problem.jobs <= _MOST_PROOF_JOBS else 1, memory=2)]
    # Only a team of one can be resumed on the very same course.
    takes_part = problem.jobs <= _MOST_PROOF_JOBS and not (settings.deterministic and place)
    return [prover._replace(adapts=True)] if takes_part else []


def members_for(problem: Problem, settings: Settings, rank: int, ranks: int) -> list[Member]:
    """Deals the solvers round the ranks until every rank has one and every one has a rank."""
    solvers = settings.solvers
    members = [member for name in solvers for member in (_papers(problem) if name == "papers" else [Member(name)])]
    slots = [members[place % len(members)] for place in range(max(ranks, len(members)))]
    auto = Member("auto")
    portfolio = []
    for place in range(rank, len(slots), ranks):
        if slots[place] == auto:
            auto_place = slots[:place].count(auto)
            portfolio += auto_members(problem, auto_place, slots.count(auto))
            portfolio += proof_members(problem, settings, auto_place)
        else:
            portfolio.append(slots[place])
    # A rank is one member of the team, however often it is named. The greatest share counts.
    provers = sorted((member for member in portfolio if member.solver == "branch-and-bound"), key=attrgetter("share"))
    return [member for member in portfolio if member not in provers] + provers[-1:]


def _papers(problem: Problem) -> Sequence[Member]:
    return [Member("first-last-ts")] if problem.kind == "job" else _PAPERS
