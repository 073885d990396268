"""An island's places in the teams of ranks whose solvers work as one."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from coop.islands.island.portfolio import SolverSpec
from coop.run_state import RunState
from coop.settings import Settings
from coop.solvers.exact.ledger import Ledger
from coop.solvers.population import PopulationSolver
from coop.solvers.solver import Solver
from coop.solvers.team import Membership, Prover, TeamSolver

Bundle = dict[str, Any]  # a message for each of some solvers, by name


class Teams(NamedTuple):
    ranks: Mapping[str, Sequence[int]] = {}  # by solver name; the first leads
    ledger: Ledger | None = None  # from a checkpoint, for the leader of the provers


def team_names(specs: Sequence[SolverSpec], settings: Settings) -> set[str]:
    """The solvers of a rank that join a team."""
    cooperates = settings.migrate and not settings.deterministic
    kinds = (spec.kind for spec in specs if issubclass(spec.kind, TeamSolver))
    return {kind.name for kind in kinds if cooperates or issubclass(kind, Prover)}


class TeamLinks:
    """Translates between the ranks that the runtime knows and the members that the solvers know."""

    def __init__(self, solvers: Sequence[Solver], teams: Teams, rank: int, run_state: RunState) -> None:
        self.solvers: dict[str, TeamSolver] = {}
        self._ranks, self._members, self._memberships = teams.ranks, {}, {}
        settings = run_state.settings
        # The bound of a deterministic run may be from after the round that it goes on from.
        bound = 0 if settings.deterministic else run_state.bound
        for solver in solvers:
            ranks = teams.ranks.get(solver.name, ())
            if isinstance(solver, TeamSolver) and rank in ranks and solver.name not in self.solvers:
                self.solvers[solver.name] = solver
                self._members[solver.name] = members = {rank: member for member, rank in enumerate(ranks)}
                membership = Membership(members[rank], len(ranks), bound, run_state.cutoff, teams.ledger, settings.seed)
                self._memberships[solver.name] = membership
                solver.join(membership)
        self.prover = next((solver for solver in self.solvers.values() if isinstance(solver, Prover)), None)

    @property
    def relied_on(self) -> list[Solver]:
        """The solvers that answer to other ranks for their work, and so stay when the island starts afresh."""
        return [solver for solver in self.solvers.values() if not isinstance(solver, PopulationSolver)]

    def link_populations(self, solvers: Sequence[Solver], alone: bool) -> None:
        """An island that searches alone keeps its populations to itself. Its solvers may have been built anew."""
        for name, membership in self._memberships.items():
            solver = next(solver for solver in solvers if solver.name == name)
            if isinstance(solver, PopulationSolver):
                self.solvers[name] = solver
                solver.join(Membership() if alone else membership)

    def exchange(
        self, arrivals: Sequence[tuple[int, Bundle]], is_free: Callable[[int], bool], best_value: int, may_work: bool
    ) -> dict[int, Bundle]:
        leaving: dict[int, Bundle] = {}
        for name, solver in self.solvers.items():
            ranks, members = self._ranks[name], self._members[name]
            received = [(members[rank], bundle[name]) for rank, bundle in arrivals if name in bundle]
            sent = solver.exchange(received, _by_member(is_free, ranks), best_value, may_work)
            for member, message in sent.items():
                leaving.setdefault(ranks[member], {})[name] = message
        return leaving

    def stop_waiting(self) -> None:
        for solver in self.solvers.values():
            solver.stop_waiting()


def _by_member(is_free: Callable[[int], bool], ranks: Sequence[int]) -> Callable[[int], bool]:
    return lambda member: is_free(ranks[member])
