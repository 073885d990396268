"""From what a user asks for to a run that is ready to run, new or continued."""

import numbers
import secrets
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from msgspec.structs import replace

from coop.config import SECTIONS, Config, configured, suggestion
from coop.errors import InputError
from coop.problems import Problem
from coop.replanning.now import Now
from coop.replanning.start import Start, starting_point
from coop.run_state import GRAFT, SOLVER_NAME_BYTES, START, HistoryEntry, RunState
from coop.settings import Settings
from coop.solvers import registry
from coop.solvers.solver import Solver
from coop.timetable import check_has_dates
from coop.units import byte_count, seconds

DEFAULT_SECONDS = 10.0

Solvers = str | type[Solver] | Sequence[str | type[Solver]]

_LINE_UPS = ("auto", "papers")


def new_run(
    problem: Problem,
    *,
    time: float | str | None,
    iterations: int | None,
    target: float | None,
    cutoff: float | None,
    seed: int | None,
    migration: bool,
    deterministic: bool,
    start: Start | None,
    now: Now | None = None,
    **changes: Any,
) -> RunState:
    if not isinstance(problem, Problem):
        raise InputError(f"solve takes a problem, such as coop.read gives, not a {type(problem).__name__}")
    if seed is None:
        seed = 1 if deterministic else secrets.randbelow(10**6)
    settings = Settings(
        seed=_whole(seed, "the seed"),
        time=None if time is None else seconds(time),
        iterations=None if iterations is None else _whole(iterations, "iterations"),
        target=_number(target, "target"),
        cutoff=_number(cutoff, "cutoff"),
        migrate=truth(migration, "migration"),
        deterministic=truth(deterministic, "deterministic"),
    )
    if time is None and iterations is None and target is None and cutoff is None:
        settings = replace(settings, time=DEFAULT_SECONDS)
    settings = _changed(settings, **changes)
    problem, solution = starting_point(problem, start, now)
    run_state = RunState(problem, settings, problem.solution(problem.first_order()), problem.lower_bound)
    check_has_dates(problem, run_state.best.order)
    if solution is not None:
        run_state.improve(HistoryEntry(0.0, 0, START, solution.value), solution)
    return run_state


def resumed_run(
    run_state: RunState,
    *,
    time: float | str | None,
    iterations: int | None,
    target: float | None,
    cutoff: float | None,
    **changes: Any,
) -> RunState:
    """`time` and `iterations` are further ones. A limit that is not given again holds on, unless it has been met."""
    old = run_state.settings
    given = {"time": time, "iterations": iterations, "target": target, "cutoff": cutoff}
    limits = {name: None if run_state.stopped_by == name else getattr(old, name) for name in given}
    if time is not None:
        limits["time"] = run_state.elapsed + seconds(time)
    if iterations is not None:
        done = tuple(snapshot.stats.iterations for _, snapshot in sorted(run_state.snapshots.items()))
        limits |= {"iterations": max(done) + _whole(iterations, "iterations"), "iterations_before": done}
    limits |= {name: _number(given[name], name) for name in ("target", "cutoff") if given[name] is not None}
    if run_state.stopped_by == "finished" and old.pool.restart is None:  # or there would be nothing to go on with
        old = replace(old, pool=replace(old.pool, restart=True))
    if run_state.stopped_by in given and all(limit is None for limit in given.values()):
        limits["time"] = limits["time"] or run_state.elapsed + DEFAULT_SECONDS
    run_state.settings = _changed(replace(old, **limits), **changes)
    run_state.bound = max(run_state.bound, run_state.problem.lower_bound)  # an older version may have stored less
    run_state.stopped_by, run_state.resumes = "running", run_state.resumes + 1
    return run_state


def own_solvers(solvers: Solvers | None) -> dict[str, type[Solver]]:
    """The classes among `solvers`, by name."""
    own: dict[str, type[Solver]] = {}
    for kind in _listed(solvers):
        if not isinstance(kind, str):
            if not (isinstance(kind, type) and issubclass(kind, Solver) and isinstance(getattr(kind, "name", 0), str)):
                raise InputError(f"a solver must be a name, or a subclass of coop.Solver with a `name`, not {kind!r}")
            if not 0 < len(kind.name.encode()) <= SOLVER_NAME_BYTES:
                raise InputError(f"a solver's name must have 1 to {SOLVER_NAME_BYTES} bytes, unlike {kind.name!r}")
            if kind.name in (*_LINE_UPS, *SECTIONS, START, GRAFT) or own.setdefault(kind.name, kind) is not kind:
                raise InputError(f"the solver name {kind.name!r} is taken")
    return own


def truth(flag: Any, what: str) -> bool:
    """Refuses words such as "off", which Python takes for true."""
    if flag not in (True, False):
        raise InputError(f"{what} must be True or False, not {flag!r}")
    return bool(flag)


def _changed(
    settings: Settings,
    *,
    solvers: Solvers | None,
    memory: int | str | None,
    checkpoint_every: float | str | None,
    config: Config | None,
) -> Settings:
    own = own_solvers(solvers)
    if solvers is not None:
        settings = replace(settings, solvers=tuple(s if isinstance(s, str) else s.name for s in _listed(solvers)))
    choices = [*_LINE_UPS, *registry.NAMES, *own]
    for name in settings.solvers or ("",):
        if name not in choices and solvers is None:
            raise InputError(
                f"the run used {name!r}, which is not one of coop's solvers: give the solvers to go on with"
            )
        if name not in choices:
            raise InputError(f"unknown solver {name!r}; {suggestion(name, choices)}")
    if memory is not None:
        settings = replace(settings, memory=byte_count(memory))
    if checkpoint_every is not None:
        settings = replace(settings, checkpoint_every=seconds(checkpoint_every))
        if not settings.checkpoint_every:
            raise InputError("the time between checkpoints must be above 0")
    return settings if config is None else configured(settings, config, own)


def _listed(solvers: Solvers | None) -> list[str | type[Solver]]:
    if isinstance(solvers, str):
        return [name.strip().lower() for name in solvers.split(",")]
    if solvers is None:
        return []
    return list(solvers) if isinstance(solvers, Sequence) else [solvers]


def _whole(number: Any, what: str) -> int:
    if not isinstance(number, numbers.Integral) or not 0 <= int(number) < 2**63:
        raise InputError(f"{what} must be a whole number from 0 to 2^63 - 1, not {number!r}")
    return int(number)


def _number(value: Any, what: str) -> int | float | None:
    if value is None:
        return None
    if not (isinstance(value, int | float | Decimal | np.integer | np.floating) and 0 <= float(value) < 2**63):
        raise InputError(f"the {what} must be a number of at least 0, not {value!r}")
    return float(value) if value % 1 else int(value)
