"""The solvers by name. Each is imported when first asked for, so a run loads only what it uses."""

from importlib import import_module

from coop.errors import InputError
from coop.problems import Problem
from coop.solvers.solver import Solver

_HOMES = {
    "ig": "permutation.iterated_greedy.IteratedGreedy",
    "beam": "beam.iterative_beam.IterativeBeam",
    "window-beam": "beam.window_beam.WindowBeam",
    "branch-and-bound": "exact.branch_and_bound.BranchAndBound",
    "pararach1": "permutation.pararach.Pararach1",
    "pararach2": "permutation.pararach.Pararach2",
    "hts": "permutation.hybrid_tabu.HybridTabu",
    "ts": "permutation.hybrid_tabu.PureTabu",
    "ig-rls": "permutation.ig_rls.IgRls",
    "aco": "permutation.ant_colony.AntColony",
    "first-last-ts": "job_shop.first_last_tabu.FirstLastTabu",
    "ts-pr": "job_shop.path_relinking.PathRelinking",
}
NAMES = tuple(_HOMES)


def solver_class(name: str) -> type[Solver]:
    if name not in _HOMES:
        raise InputError(f"unknown solver {name!r}; choose from {', '.join(NAMES)}")
    module, _, attribute = _HOMES[name].rpartition(".")
    return getattr(import_module(f"coop.solvers.{module}"), attribute)


def solvers_for(problem: Problem) -> list[str]:
    return [name for name in NAMES if solver_class(name).supports(problem)]
