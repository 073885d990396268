"""A run from start to end, on every rank: build the island, compile, search, and share the result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from msgspec import structs

from coop.islands.island.island import Island
from coop.islands.island.portfolio import SolverSpec
from coop.islands.island.solver_specs import specs_for
from coop.islands.island.teams import Teams, team_names
from coop.islands.mpi.collectives import RankGroup
from coop.islands.runtime.cgroups import check_memory, ranks_per_core
from coop.islands.runtime.compiling import announcing_compilation, compiling_until
from coop.islands.runtime.coordinator import Callbacks, CheckpointSink, Coordinator
from coop.islands.runtime.free_running import FreeRunning
from coop.islands.runtime.global_state import GlobalState
from coop.islands.runtime.lockstep import Lockstep
from coop.islands.runtime.loop import REASONS, Clock, Loop
from coop.islands.runtime.signals import StopRequest
from coop.log import warn
from coop.problems import Solution
from coop.result import Result
from coop.run_state import HistoryEntry, IslandSnapshot, ProofRecord, RunState
from coop.settings import Settings
from coop.solvers.borrowing import MemoryBorrower
from coop.solvers.solver import Solver
from coop.solvers.team import Prover

OwnSolvers = Mapping[str, type[Solver]]


class _Start(NamedTuple):
    """An island before its first slice."""

    snapshot: IslandSnapshot
    own_best: tuple[HistoryEntry, Solution] | None
    complaints: list[str]  # about its stored state


def run(
    group: RankGroup,
    run_state: RunState | None,
    sink: CheckpointSink | None,
    own: OwnSolvers,
    callbacks: Callbacks,
    stop: StopRequest,
) -> Result:
    """Only rank 0 has a run state, and perhaps a checkpoint to write. All ranks get the result."""
    coordinator = plan = None
    if run_state:
        coordinator = Coordinator(run_state, sink, callbacks)
        plan = (
            replace(run_state, snapshots={}, proof=ProofRecord()),
            _shared_elites(run_state, group.size),
            sink is not None,
        )
    # Every rank's `outline` is the run without its large parts: each rank is sent its own alone.
    outline, elites, checkpoints = group.broadcast(plan)
    snapshot = group.scatter(run_state.snapshots if run_state else {})
    settings = outline.settings
    check_memory(group, settings.memory)
    group.transport.crowding = ranks_per_core(group)
    if snapshot and group.size > 1 and not settings.migrate:  # an island that has run before stays apart
        elites = []

    with group.together():
        specs = specs_for(outline, own, group.rank, group.size)
    teams = _form_teams(group, specs, settings, run_state)

    now = Clock(outline.elapsed)
    with announcing_compilation(group), group.together():
        island = Island(outline, specs, group.rank, group.size, now, teams)
        if not stop.made:
            with compiling_until(stop):
                island.compile()
        for solver in island.portfolio.solvers:
            if isinstance(solver, MemoryBorrower):
                solver.island_memory = settings.memory
        complaints = island.begin(snapshot, elites)
        # A deterministic run must find its way back even from the very first checkpoint.
        state = island.state() if checkpoints and settings.deterministic else b""
    snapshot = island.snapshot(state)._replace(ledger=island.ledger())
    _share_first_solutions(group, _Start(snapshot, island.own_best, complaints), outline, coordinator)
    del snapshot, state, teams  # they may be large

    now.start()
    loop = Lockstep if settings.deterministic else FreeRunning
    return _search(loop(group, outline, island, now, stop, coordinator, checkpoints), outline)


def _form_teams(group: RankGroup, specs: list[SolverSpec], settings: Settings, run_state: RunState | None) -> Teams:
    """Finds the ranks of each team solver. The first of the provers is sent the stored ledger."""
    ranks: dict[str, list[int]] = {}
    proves = any(issubclass(spec.kind, Prover) for spec in specs)
    everyone = sorted(group.gather((team_names(specs, settings), proves)).items())
    for rank, (names, _) in everyone:
        for name in names:
            ranks.setdefault(name, []).append(rank)
    provers = [rank for rank, (_, proves) in everyone if proves]
    if run_state and run_state.cutoff is not None and run_state.cutoff > run_state.bound and not provers:
        warn(
            "the cutoff may never be proved: that takes the solver branch-and-bound, which is for a plain flow "
            "shop's makespan. The run stops if it finds a value below the cutoff"
        )
    ledger = group.scatter({provers[0]: run_state.proof.ledger} if run_state and provers else {})
    return Teams(group.broadcast(ranks), ledger)


def _shared_elites(run_state: RunState, ranks: int) -> list[Solution]:
    """The best so far, which may be newer than any snapshot, and the best elites of islands that are no more."""
    orphans = [elite for rank, snapshot in run_state.snapshots.items() if rank >= ranks for elite in snapshot.pool]
    same_course = run_state.settings.deterministic and len(run_state.snapshots) == ranks
    if same_course or not run_state.history:
        return []
    return [run_state.best, *sorted(orphans, key=lambda elite: elite.value)[: 4 * run_state.settings.pool.size]]


def _share_first_solutions(group: RankGroup, own: _Start, outline: RunState, coordinator: Coordinator | None) -> None:
    """Brings the islands' first solutions to the coordinator, and the best of them to every rank's `outline`."""
    starts = group.gather(own)
    if coordinator:
        run_state = coordinator.run_state
        run_state.snapshots = {rank: snapshot for rank, snapshot in run_state.snapshots.items() if rank < group.size}
        coordinator.store({rank: start.snapshot for rank, start in starts.items()})
        for _, start in sorted(starts.items()):
            if start.own_best:
                coordinator.merge(GlobalState(*start.own_best, run_state.bound))
        troubled = sorted((rank, complaint) for rank, start in starts.items() for complaint in start.complaints)
        if troubled:
            rank, complaint = troubled[0]
            others = f" In all, {len(troubled)} stored states were dropped." if troubled[1:] else ""
            warn(f"on rank {rank}, {complaint}. It starts again from the best solution.{others}")
        if coordinator.sink:
            coordinator.sink.update(run_state, whole=True, urgent=True)
        outline.history, outline.best = run_state.history[-1:], run_state.best
    outline.history, outline.best = group.broadcast((outline.history, outline.best))


def _search(loop: Loop, outline: RunState) -> Result:
    """Runs the loop, writes the last checkpoint, and sends every rank what its `outline` lacks to make the result."""
    group, coordinator = loop.group, loop.coordinator
    reasons = loop.run()
    ending = None
    if coordinator:
        run_state = coordinator.run_state
        coordinator.merge(loop.global_state)
        if (halt := loop.halt(time_is_up=False)) in (
            "optimal",
            "cutoff",
            "target",
        ):  # perhaps in an island's last slice
            reasons = [halt]
        run_state.stopped_by = "running" if loop.global_state.failure else min(reasons, key=REASONS.index)
        coordinator.finish()
        if not loop.global_state.failure:
            with group.guard():
                coordinator.notify(last=True)
        all_stats = {rank: IslandSnapshot(snapshot.stats, []) for rank, snapshot in run_state.snapshots.items()}
        fields = {name: getattr(run_state, name) for name in ("best", "bound", "history", "elapsed", "stopped_by")}
        fields |= {"snapshots": all_stats, "proof": structs.replace(run_state.proof, ledger=None)}
        ending = fields, coordinator.published, loop.global_state.failure or group.failure
    fields, published, failure = group.broadcast(ending)
    if failure:
        group.fail(failure)
    return replace(outline, **fields).result(*published)
