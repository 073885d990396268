"""`coop.solve` and `coop.resume`."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from coop.catalogue.records import warn_of_false_bound
from coop.config import Config
from coop.islands.mpi.collectives import joined
from coop.islands.runtime.coordinator import Callbacks
from coop.islands.runtime.run import run
from coop.islands.runtime.signals import stop_requests
from coop.problems import Problem
from coop.replanning.now import Now
from coop.replanning.start import Start
from coop.result import Result
from coop.run_setup import Solvers, new_run, own_solvers, resumed_run, truth
from coop.run_state import RunState

File = str | os.PathLike[str]


def solve(
    problem: Problem,
    *,
    time: float | str | None = None,
    iterations: int | None = None,
    target: float | None = None,
    cutoff: float | None = None,
    seed: int | None = None,
    solvers: Solvers = "auto",
    migration: bool = True,
    deterministic: bool = False,
    memory: int | str | None = None,
    start: Start | None = None,
    now: Now | None = None,
    checkpoint: File | None = None,
    checkpoint_every: float | str | None = None,
    overwrite: bool = False,
    config: Config | None = None,
    on_best: Callable[[Result], object] | None = None,
    comm: Any = None,
) -> Result:
    """Searches until the first limit is met, or for 10 s if none is given.

    The search also ends when it proves its best optimal, and on Ctrl-C, TERM or USR1. `Result.stopped_by` says why.

    Under mpirun, every rank (of `comm`, if that is given) must call this, and every rank gets the result. The
    arguments of rank 0 count, and `on_best` is called there alone.

    Args:
        problem: What to solve, from `read`, `FlowShop`, `ReentrantShop`, `JobShop` or `Shop`.
        time: The search time, in seconds or as text such as "2h". Compiling does not count.
        iterations: Stop when every rank has done this many passes of its solvers' main loops.
        target: Stop on this value or a lower one, in the problem's units.
        cutoff: Prove that no schedule is below this value, or find one that is, and stop when that is settled.
        seed: The seed of all random streams. The default is a random one, or 1 if `deterministic`.
        solvers: "auto", "papers", names such as "ig,aco", or a list of names and `Solver` subclasses.
        migration: Whether the ranks send each other solutions.
        deterministic: Run the ranks in lockstep, so that a run limited by `iterations` can be repeated.
        memory: What a rank's solvers may use, in bytes or as text such as "1G". The default is 256M.
        start: A solution to begin from: an order, a `Solution`, a `Result`, or the path of a solution or checkpoint.
            A result or a schedule may be that of the shop before jobs, machines, times or routes changed.
        now: A time, or a datetime if the shop has a calendar. What `start` has begun before it stays where it is,
            and nothing else starts before it. The result's `problem` is then a `Shop` that holds these facts.
        checkpoint: An HDF5 file to keep the run in, for `resume` and `load`.
        checkpoint_every: The time between whole checkpoints, given like `time`. The default is 60 s.
        overwrite: Whether `checkpoint` may replace an existing file.
        config: Solver and migration parameters: the path of a TOML file, or a dict such as {"pool": {"size": 16}}.
        on_best: Called with a `Result` for each new best. The search of rank 0 waits for it.
        comm: An mpi4py communicator. The default is all the ranks that the launcher started.

    Returns:
        The best schedule found, with its bound and the history of the search.

    Raises:
        InputError: An argument is invalid, a solver does not suit the problem, or the checkpoint exists, is in use
            or cannot be written.
        RuntimeError: A solver of your own reported a wrong value or bound. Errors that it or `on_best` raises are
            passed on too, after a last checkpoint.
    """

    def plan() -> RunState:
        return new_run(
            problem,
            time=time,
            iterations=iterations,
            target=target,
            cutoff=cutoff,
            seed=seed,
            solvers=solvers,
            migration=migration,
            deterministic=deterministic,
            memory=memory,
            start=start,
            now=now,
            checkpoint_every=checkpoint_every,
            config=config,
        )

    return execute(plan, solvers, Callbacks(on_best), checkpoint, overwrite=overwrite, comm=comm)


def resume(
    checkpoint: File,
    *,
    time: float | str | None = None,
    iterations: int | None = None,
    target: float | None = None,
    cutoff: float | None = None,
    solvers: Solvers | None = None,
    memory: int | str | None = None,
    checkpoint_every: float | str | None = None,
    config: Config | None = None,
    on_best: Callable[[Result], object] | None = None,
    comm: Any = None,
) -> Result:
    """Continues the run in a checkpoint, on any number of ranks, and keeps that file up to date.

    Whatever is not given stays as it was. A limit that the run has already met is dropped; if no limit is given then,
    the search takes what is left of its time, or else 10 s. Under mpirun, call this as you would `solve`.

    Args:
        checkpoint: The file that `solve` or an earlier `resume` wrote.
        time: How much longer to search, in seconds or as text such as "2h".
        iterations: How many more iterations every rank does.
        target: Stop on this value or a lower one, in the problem's units.
        cutoff: As for `solve`.
        solvers: As for `solve`. A checkpoint holds no code, so a solver of your own must be given again.
        memory, checkpoint_every, on_best, comm: As for `solve`.
        config: As for `solve`. Its options replace or add to the stored ones.

    Returns:
        The result of the whole run, earlier parts included.

    Raises:
        InputError: An argument is invalid, or the checkpoint is missing, damaged or in use by another run.
        RuntimeError: As for `solve`.
    """

    def plan() -> RunState:
        from coop.checkpoint import read

        return resumed_run(
            read(checkpoint, with_states=True),
            time=time,
            iterations=iterations,
            target=target,
            cutoff=cutoff,
            solvers=solvers,
            memory=memory,
            checkpoint_every=checkpoint_every,
            config=config,
        )

    return execute(plan, solvers, Callbacks(on_best), checkpoint, resuming=True, comm=comm)


def execute(
    plan: Callable[[], RunState],
    solvers: Solvers | None,
    callbacks: Callbacks,
    checkpoint: File | None,
    *,
    resuming: bool = False,
    overwrite: bool = False,
    comm: Any = None,
) -> Result:
    """Carries out the run that `plan` gives. That is called on rank 0 alone, once the checkpoint is locked."""
    with stop_requests() as stop, joined(comm) as group, ExitStack() as stack:
        run_state = writer = None
        with group.together():
            own = own_solvers(solvers)
            if group.rank == 0 and checkpoint is not None:
                from coop.checkpoint import Writer  # here, so that only one rank loads HDF5

                writer = Writer(checkpoint, resuming=resuming, overwrite=truth(overwrite, "overwrite"))
            if group.rank == 0:
                with stop.reading():
                    if writer:
                        stack.enter_context(writer)
                    run_state = plan()
        result = run(group, run_state, writer, own, callbacks, stop)
        if group.rank == 0:
            warn_of_false_bound(result.problem, result.lower_bound)
        return result
