"""A run from start to end, on every rank: build the island, compile, search, and share the result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from coop.hunt import Find, Hunt, Piece
from coop.islands.compiling import announcing_compilation, compiling_until
from coop.islands.free_running import FreeRunning
from coop.islands.island import Island
from coop.islands.lockstep import Lockstep
from coop.islands.loop import REASONS, Clock, Loop
from coop.islands.news import News
from coop.islands.recruiting import recruits_for
from coop.islands.scribe import Keeper, Scribe, Watchers
from coop.islands.signals import StopRequest
from coop.islands.world import World
from coop.notices import warn
from coop.problems import Solution
from coop.result import Result
from coop.solvers.solver import Solver

OwnSolvers = Mapping[str, type[Solver]]


class _Opening(NamedTuple):
    """An island before its first slice."""

    piece: Piece
    own_best: tuple[Find, Solution] | None
    complaints: list[str]  # about its stored state


def run(
    world: World, hunt: Hunt | None, keeper: Keeper | None, own: OwnSolvers, watchers: Watchers, stop: StopRequest
) -> Result:
    """Only rank 0 has a hunt to go on with, and perhaps a keeper. All ranks get the result."""
    scribe = plan = None
    if hunt:
        scribe = Scribe(hunt, keeper, watchers)
        plan = replace(hunt, pieces={}), _shared_elites(hunt, world.size), keeper is not None
    # Every rank's `outline` is the hunt without its pieces, which may be large: each rank is sent its own alone.
    outline, elites, checkpoints = world.broadcast(plan)
    piece = world.scatter(hunt.pieces if hunt else {})
    settings = outline.settings
    if piece and world.size > 1 and not settings.migrate:  # an island that has run before stays apart
        elites = []

    now = Clock(outline.elapsed)
    with announcing_compilation(world), world.together():
        island = Island(outline, recruits_for(outline, own, world.rank, world.size), world.rank, world.size, now)
        if not stop.made:
            with compiling_until(stop):
                island.compile()
        complaints = island.begin(piece, elites)
        # A deterministic run must find its way back even from the very first checkpoint.
        state = island.state() if checkpoints and settings.deterministic else b""
    _open_books(world, _Opening(island.piece(state), island.own_best, complaints), outline, scribe)
    del piece, state  # they may be large

    now.start()
    loop = Lockstep if settings.deterministic else FreeRunning
    return _search(loop(world, outline, island, now, stop, scribe, checkpoints), outline)


def _shared_elites(hunt: Hunt, ranks: int) -> list[Solution]:
    """The best so far, which may be newer than any piece, and the best elites of islands that are no more."""
    orphans = [elite for rank, piece in hunt.pieces.items() if rank >= ranks for elite in piece.pool]
    same_course = hunt.settings.deterministic and len(hunt.pieces) == ranks
    if same_course or not hunt.history:
        return []
    return [hunt.best, *sorted(orphans, key=lambda elite: elite.value)[: 4 * hunt.settings.pool.size]]


def _open_books(world: World, own: _Opening, outline: Hunt, scribe: Scribe | None) -> None:
    """Brings the islands' first solutions to the scribe, and the best of them to every rank's `outline`."""
    openings = world.gather(own)
    if scribe:
        hunt = scribe.hunt
        hunt.pieces = {rank: piece for rank, piece in hunt.pieces.items() if rank < world.size}
        scribe.file({rank: opening.piece for rank, opening in openings.items()})
        for _, opening in sorted(openings.items()):
            if opening.own_best:
                scribe.hear(News(*opening.own_best, hunt.bound))
        troubled = sorted((rank, complaint) for rank, opening in openings.items() for complaint in opening.complaints)
        if troubled:
            rank, complaint = troubled[0]
            others = f" In all, {len(troubled)} stored states were dropped." if troubled[1:] else ""
            warn(f"on rank {rank}, {complaint}. It starts again from the best solution.{others}")
        if scribe.keeper:
            scribe.keeper.tend(hunt, whole=True, urgent=True)
        outline.history, outline.best = hunt.history[-1:], hunt.best
    outline.history, outline.best = world.broadcast((outline.history, outline.best))


def _search(loop: Loop, outline: Hunt) -> Result:
    """Runs the loop, writes the last checkpoint, and sends every rank what its `outline` lacks to make the result."""
    world, scribe = loop.world, loop.scribe
    reasons = loop.run()
    ending = None
    if scribe:
        hunt = scribe.hunt
        scribe.hear(loop.news)
        if (halt := loop.halt(time_is_up=False)) in ("optimal", "target"):  # perhaps in an island's last slice
            reasons = [halt]
        hunt.stopped_by = "running" if loop.news.failure else min(reasons, key=REASONS.index)
        if scribe.keeper:
            scribe.keeper.finish(hunt)
        if not loop.news.failure:
            with world.guard():
                scribe.tell(last=True)
        records = {rank: Piece(piece.record, []) for rank, piece in hunt.pieces.items()}
        fields = {name: getattr(hunt, name) for name in ("best", "bound", "history", "elapsed", "stopped_by")}
        ending = fields | {"pieces": records}, scribe.known, loop.news.failure or world.failure
    fields, known, failure = world.broadcast(ending)
    if failure:
        world.fail(failure)
    return replace(outline, **fields).result(known)
