"""From solvers' names to classes with checked parameters."""

from collections.abc import Mapping

import msgspec

from coop.errors import InputError
from coop.formats.shop import KINDS
from coop.hunt import Hunt
from coop.islands.crew import Recruit
from coop.islands.lineup import crew_for
from coop.solvers.registry import solver_class, solvers_for
from coop.solvers.solver import Solver


def recruits_for(hunt: Hunt, own: Mapping[str, type[Solver]], rank: int, ranks: int) -> list[Recruit]:
    """`own` holds the user's own solvers by name."""
    problem, settings = hunt.problem, hunt.settings
    members = crew_for(problem, settings.solvers, rank, ranks)
    all_memory = sum(member.memory for member in members) or 1
    recruits = []
    for name, overrides, share, memory, explores, grafts in members:
        kind = own.get(name) or solver_class(name)
        if not kind.supports(problem):
            raise InputError(
                f"{name} cannot solve a {KINDS[problem.kind]} for {problem.objective}; "
                f"those that can are {', '.join(solvers_for(problem))}"
            )
        try:
            parameters = msgspec.convert({**overrides, **settings.parameters.get(name, {})}, kind.Parameters)
        except msgspec.ValidationError as error:
            raise InputError(f"the parameters of {name} do not fit: {error}") from None
        budget = int(settings.memory * memory / all_memory)
        recruits.append(Recruit(kind, parameters, share, budget, explores, grafts))
    return recruits
