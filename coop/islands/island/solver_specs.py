"""From solvers' names to classes with checked parameters."""

from collections.abc import Mapping

import msgspec

from coop.errors import InputError
from coop.islands.island.lineup import members_for
from coop.islands.island.portfolio import SolverSpec
from coop.run_state import RunState
from coop.solvers.registry import refusal, solver_class, solvers_for
from coop.solvers.solver import Solver


def specs_for(run_state: RunState, own: Mapping[str, type[Solver]], rank: int, ranks: int) -> list[SolverSpec]:
    """`own` holds the user's own solvers by name."""
    problem, settings = run_state.problem, run_state.settings
    members = members_for(problem, settings, rank, ranks)
    all_memory = sum(member.memory for member in members) or 1
    specs = []
    for name, overrides, share, memory, grafts, adapts in members:
        kind = own.get(name) or solver_class(name)
        if cause := refusal(kind, problem):
            raise InputError(f"{cause}; those that can are {', '.join(solvers_for(problem))}")
        try:
            parameters = msgspec.convert({**overrides, **settings.parameters.get(name, {})}, kind.Parameters)
        except msgspec.ValidationError as error:
            raise InputError(f"the parameters of {name} do not fit: {error}") from None
        budget = int(settings.memory * memory / all_memory)
        specs.append(SolverSpec(kind, parameters, share, budget, grafts, adapts))
    return specs
