"""Opens a checkpoint, checks it, and says what is wrong with it. It takes no lock, so a live run can be read."""

import os
from pathlib import Path
from typing import BinaryIO

import h5py

from coop.catalogue import published
from coop.catalogue.records import own_record, warn_of_false_bound
from coop.checkpoint import layout
from coop.errors import InputError
from coop.log import warn
from coop.problems import Problem, Solution
from coop.result import Result
from coop.run_state import RunState

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


class _Refused(Exception):
    """The file is whole, but not to be trusted. The previous one would not be what the user means."""


def load(path: str | os.PathLike[str]) -> Result:
    """Reads the result in a checkpoint, also while its run is going on. The file is not changed.

    If the file is damaged, the previous checkpoint beside it is read instead, with a warning.

    Args:
        path: The file that `solve` or `resume` wrote.

    Returns:
        The best schedule so far. `stopped_by` is "running" if the run is going on or was killed.

    Raises:
        InputError: The file is missing, damaged, not a checkpoint or of a newer format, or its best schedule does
            not have the stored value.
    """
    run_state = read(path)
    result = run_state.result(*published.values(run_state.problem), own_record(run_state.problem))
    warn_of_false_bound(result.problem, result.lower_bound)
    return result


def read(path: str | os.PathLike[str], *, with_states: bool = False) -> RunState:
    """Falls back on the previous checkpoint, with a warning, if this one is damaged."""
    path, previous = Path(path), previous_of(path)
    try:
        with path.open("rb") as file:
            found = _attempt(file, with_states)
        if isinstance(found, str) and previous.is_file():
            with previous.open("rb") as file:
                earlier = _attempt(file, with_states)
            if isinstance(earlier, RunState):
                warn(f"{path} is damaged; using the previous checkpoint, {previous}")
                return earlier
    except OSError as error:
        hint = f"; the previous checkpoint is {previous}" if os.path.exists(previous) else ""  # noqa: PTH110
        raise InputError(f"{path}: {error.strerror}{hint}") from None
    except _Refused as refusal:
        raise InputError(f"{path}: {refusal}") from None
    if isinstance(found, str):
        raise InputError(f"{path}: {found}")
    return found


def previous_of(path: str | os.PathLike[str]) -> Path:
    return Path(f"{os.path.realpath(path)}.previous")


def is_checkpoint(path: str | os.PathLike[str]) -> bool:
    """Whether `read` is the right reader for a file, even a damaged one. A pipe is left unread."""
    try:
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as file:
            return file.read(len(_HDF5_SIGNATURE)) == _HDF5_SIGNATURE or previous_of(path).exists()
    except OSError:
        return False


def _attempt(source: BinaryIO, with_states: bool) -> RunState | str:
    """The run, or what damage keeps it from being read."""
    if source.read(len(_HDF5_SIGNATURE)) != _HDF5_SIGNATURE:
        return "not a coop checkpoint: it is not an HDF5 file"
    try:
        with h5py.File(source, "r") as file:
            _check_format(file)
            run_state = layout.run_state_in(file, with_states)
            _check_best(run_state)
            layout.check_problem(file)
            layout.catch_up(run_state, file)
        _check_best(run_state)
        for rank, snapshot in run_state.snapshots.items() if with_states else ():
            for elite in snapshot.pool:
                _check_solution(run_state.problem, elite, f"an elite of rank {rank}")
    except _Refused:
        raise
    except Exception as error:  # HDF5 and the decoders raise all kinds
        return f"the checkpoint is damaged, and no earlier one can be read ({error})"
    return run_state


def _check_format(file: h5py.File) -> None:
    mark = file.attrs["format"] if "format" in file.attrs else None  # noqa: SIM401 (`get` would hide damage)
    if not isinstance(mark, bytes) or mark != layout.FORMAT:
        raise _Refused("not a coop checkpoint: it is an HDF5 file from another program")
    if (version := int(file.attrs["version"])) > layout.VERSION:
        raise _Refused(f"the checkpoint has the newer format {version}; this coop reads up to {layout.VERSION}")


def _check_best(run_state: RunState) -> None:
    _check_solution(run_state.problem, run_state.best, "the best solution")
    if run_state.bound > run_state.best.value:
        raise _Refused("wrong stored value: the lower bound is above the best solution")


def _check_solution(problem: Problem, stored: Solution, what: str) -> None:
    try:
        value = problem.solution(stored.order).value
    except InputError as error:
        raise _Refused(f"{what} is infeasible: {error}") from None
    if value != stored.value:
        claimed, true = problem.in_units(stored.value), problem.in_units(value)
        raise _Refused(f"wrong stored value: {what} is stored as {claimed}, but its schedule gives {true}")
