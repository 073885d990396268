"""The solvers by name. Each is imported when first asked for, so a run loads only what it uses."""

from importlib import import_module

from coop.errors import InputError
from coop.problems import Problem
from coop.solvers.solver import Solver

_HOMES = {
    "ig": "iterated_greedy.IteratedGreedy",
    "beam": "beam.Beam",
    "window-beam": "window_beam.WindowBeam",
    "pararach1": "pararach.Pararach1",
    "pararach2": "pararach.Pararach2",
    "hts": "hybrid_tabu.HybridTabu",
    "ts": "hybrid_tabu.PureTabu",
    "ig-rls": "ig_rls.IgRls",
    "aco": "ant_colony.AntColony",
    "first-last-ts": "first_last_tabu.FirstLastTabu",
    "ts-pr": "path_relinking.PathRelinking",
}
NAMES = tuple(_HOMES)


def solver_class(name: str) -> type[Solver]:
    if name not in _HOMES:
        raise InputError(f"unknown solver {name!r}; choose from {', '.join(NAMES)}")
    module, _, attribute = _HOMES[name].partition(".")
    return getattr(import_module(f"coop.solvers.{module}"), attribute)


def solvers_for(problem: Problem) -> list[str]:
    return [name for name in NAMES if solver_class(name).supports(problem)]
