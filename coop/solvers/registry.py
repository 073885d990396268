"""The solvers by name. Each is imported when first asked for, so a run loads only what it uses."""

from importlib import import_module

from coop.errors import InputError
from coop.problems import KINDS, Problem
from coop.solvers.solver import Solver

_HOMES = {
    "ig": "permutation.iterated_greedy.IteratedGreedy",
    "beam": "beam.iterative_beam.IterativeBeam",
    "window-beam": "beam.window_beam.WindowBeam",
    "factory-beam": "beam.factory_beam.FactoryBeam",
    "branch-and-bound": "exact.branch_and_bound.BranchAndBound",
    "eax": "permutation.edge_assembly.EdgeAssembly",
    "pararach1": "permutation.pararach.Pararach1",
    "pararach2": "permutation.pararach.Pararach2",
    "hts": "permutation.hybrid_tabu.HybridTabu",
    "ts": "permutation.hybrid_tabu.PureTabu",
    "ig-rls": "permutation.ig_rls.IgRls",
    "aco": "permutation.ant_colony.AntColony",
    "first-last-ts": "job_shop.first_last_tabu.FirstLastTabu",
    "ts-pr": "job_shop.path_relinking.PathRelinking",
    "flexible-ts-pr": "general.tabu.FlexibleTabu",
    "swap-ts-pr": "general.tabu.SwapTabu",
    "sa-pr": "general.annealing.Annealing",
    "hybrid-ig": "general.hybrid.HybridGreedy",
    "dispatch": "general.dispatch.Dispatch",
}
NAMES = tuple(_HOMES)


def solver_class(name: str) -> type[Solver]:
    if name not in _HOMES:
        raise InputError(f"unknown solver {name!r}; choose from {', '.join(NAMES)}")
    module, _, attribute = _HOMES[name].rpartition(".")
    return getattr(import_module(f"coop.solvers.{module}"), attribute)


def refusal(kind: type[Solver], problem: Problem) -> str | None:
    """Why a solver cannot be given a problem, if it cannot."""
    if unmet := [feature for feature in problem.features if feature not in (kind.features or ())]:
        return f"{kind.name} cannot honour this shop's {', '.join(unmet)}"
    kinds = kind.shop_kinds or [name for name in KINDS if name != "general" or kind.features is not None]
    is_listed = problem.kind in kinds and (kind.shop_objectives is None or problem.criterion in kind.shop_objectives)
    if not (is_listed and kind.supports(problem)):
        mix = f" with {' and '.join(problem.features)}" if problem.features else ""
        return f"{kind.name} cannot solve a {KINDS[problem.kind]}{mix} for {problem.objective}"
    return None


def solvers_for(problem: Problem) -> list[str]:
    return [name for name in NAMES if not refusal(solver_class(name), problem)]
