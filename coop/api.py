"""`coop.solve` and `coop.resume`."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from coop.config import Config
from coop.islands.mpi.collectives import joined
from coop.islands.runtime.coordinator import Callbacks
from coop.islands.runtime.run import run
from coop.islands.runtime.signals import stop_requests
from coop.problems import Problem
from coop.result import Result
from coop.run_setup import Solvers, Start, new_run, own_solvers, resumed_run, truth
from coop.run_state import RunState

File = str | os.PathLike[str]


def solve(
    problem: Problem,
    *,
    time: float | str | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: int | None = None,
    solvers: Solvers = "auto",
    migration: bool = True,
    deterministic: bool = False,
    memory: int | str | None = None,
    start: Start | None = None,
    checkpoint: File | None = None,
    checkpoint_every: float | str | None = None,
    overwrite: bool = False,
    config: Config | None = None,
    on_best: Callable[[Result], object] | None = None,
    comm: Any = None,
) -> Result:
    """Searches until the first limit is met, or for 10 s if none is given. docs/python.md explains each argument.

    Under mpirun, every rank (of `comm`, if that is given) must call this, and every rank gets the result. The
    arguments of rank 0 count, and `on_best` is called there alone.
    """

    def plan() -> RunState:
        return new_run(
            problem,
            time=time,
            iterations=iterations,
            target=target,
            seed=seed,
            solvers=solvers,
            migration=migration,
            deterministic=deterministic,
            memory=memory,
            start=start,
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
    solvers: Solvers | None = None,
    memory: int | str | None = None,
    checkpoint_every: float | str | None = None,
    config: Config | None = None,
    on_best: Callable[[Result], object] | None = None,
    comm: Any = None,
) -> Result:
    """Goes on with a checkpoint, on any number of ranks. `time` and `iterations` are further ones.

    What is not given stays as it was, but a solver of your own must be given again.
    """

    def plan() -> RunState:
        from coop.checkpoint import read

        return resumed_run(
            read(checkpoint, with_states=True),
            time=time,
            iterations=iterations,
            target=target,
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
    """Runs the run that `plan` gives. That is called on rank 0 alone, once the checkpoint is locked."""
    with stop_requests() as stop, joined(comm) as group, ExitStack() as stack:
        run_state = writer = None
        with group.together():
            own = own_solvers(solvers)
            if group.rank == 0 and checkpoint is not None:
                from coop.checkpoint import Writer  # here, so that only one rank loads HDF5

                writer = stack.enter_context(
                    Writer(checkpoint, resuming=resuming, overwrite=truth(overwrite, "overwrite"))
                )
            if group.rank == 0:
                run_state = plan()
        return run(group, run_state, writer, own, callbacks, stop)
