"""A run to and from the groups and datasets of an HDF5 file."""

import io
import math
import zlib
from collections.abc import Iterator

import h5py
import msgspec
import numpy as np
from numpy.typing import NDArray

from coop.checkpoint.datasets import checksum_of, read_integers, read_json, require, write_array, write_json
from coop.checkpoint.problems import read_problem, write_problem
from coop.log import warn
from coop.problems import Problem, Solution
from coop.result import StoppedBy
from coop.run_state import (
    HISTORY_LENGTH,
    SOLVER_NAME_BYTES,
    HistoryEntry,
    IslandSnapshot,
    IslandStats,
    ProofRecord,
    RunState,
)
from coop.settings import MigrationSettings, Settings
from coop.solvers.exact import ledger

FORMAT = b"coop checkpoint"
VERSION = 3

_HISTORY_ENTRY = np.dtype([("time", "<f8"), ("rank", "<i4"), ("solver", f"S{SOLVER_NAME_BYTES}"), ("value", "<i8")])


class _Status(msgspec.Struct):
    elapsed: float
    stopped_by: StoppedBy
    resumes: int


def image_of(run_state: RunState) -> tuple[memoryview, int]:
    """The bytes of a checkpoint, and where among them the two slots of `latest` begin."""
    image = io.BytesIO()
    # Built in memory, so that HDF5 meets no file locks and no full disk. From 1.10 on it checksums its metadata.
    with h5py.File(image, "w", libver=("v110", "v110")) as file:
        file.attrs["format"], file.attrs["version"] = np.bytes_(FORMAT), VERSION
        write_problem(file.create_group("problem"), run_state.problem)
        checksum = file["problem"].attrs["checksum"] = checksum_of(file["problem"])
        write_json(file, "settings", run_state.settings)
        write_json(file, "status", _Status(run_state.elapsed, run_state.stopped_by, run_state.resumes))
        best = file.create_group("best")
        best.attrs["value"], best.attrs["lower_bound"] = run_state.best.value, run_state.bound
        write_array(best, "order", run_state.best.order)
        write_array(file, "history", _history_array(run_state.history))
        write_json(file, "proof", run_state.proof)
        snapshots = [snapshot for _, snapshot in sorted(run_state.snapshots.items())]
        _write_snapshots(file.create_group("islands"), snapshots, checksum)
        offset = file.create_dataset("latest", data=np.zeros(2, _slot_type(run_state.problem))).id.get_offset()
    return image.getbuffer(), offset


def slot_of(run_state: RunState) -> bytes:
    """The best and the history, to be written over one of the slots."""
    slot = np.zeros((), _slot_type(run_state.problem))
    slot["elapsed"], slot["lower_bound"], slot["finds"] = run_state.elapsed, run_state.bound, len(run_state.history)
    slot["value"], slot["order"] = run_state.best
    slot["history"][: len(run_state.history)] = _history_array(run_state.history)
    slot["checksum"] = zlib.crc32(slot.tobytes()[4:])
    return slot.tobytes()


def run_state_in(file: h5py.File, with_states: bool) -> RunState:
    """As stored: nothing is evaluated."""
    best, status = file["best"], read_json(file, "status", _Status)
    checksum = _stored_checksum(file)
    run_state = RunState(
        read_problem(file["problem"]),
        read_json(file, "settings", Settings),
        Solution(int(best.attrs["value"]), _orders(best, "order")),
        int(best.attrs["lower_bound"]),
        _history(file["history"][()]),
        snapshots=_read_snapshots(file["islands"], with_states, checksum),
        proof=read_json(file, "proof", ProofRecord) if file.attrs["version"] >= 2 else ProofRecord(),
        **msgspec.structs.asdict(status),
    )
    if run_state.proof.ledger:
        ledger.check(run_state.proof.ledger, run_state.problem.jobs)
    if not run_state.history:
        raise ValueError("its history is empty")
    _check_numbers(run_state)
    return run_state


def check_problem(file: h5py.File) -> None:
    require(_stored_checksum(file) in (None, checksum_of(file["problem"])), "the problem's checksum")


def _stored_checksum(file: h5py.File) -> int | None:
    """That of the problem. Versions 1 and 2 have none."""
    is_old = file.attrs["version"] < 3 and "checksum" not in file["problem"].attrs
    return None if is_old else int(file["problem"].attrs["checksum"])


def _check_numbers(run_state: RunState) -> None:
    """Times, counts and values are never negative, and fit the kernels' integers."""
    unchecked = {"parameters": {}, "migration": MigrationSettings(), "iterations": None}  # resumes add to the last
    parts = {
        "settings": msgspec.structs.replace(run_state.settings, **unchecked),
        "status": [run_state.elapsed, run_state.resumes, run_state.bound],
        "history": run_state.history,
        "proof": run_state.proof.bounds,
        "islands' records": [snapshot.stats for snapshot in run_state.snapshots.values()],
    }
    for name, part in parts.items():
        for number in _numbers(msgspec.to_builtins(part)):
            require(0 <= number < (2**63 if isinstance(number, int) else math.inf), f"{number} in the {name}")
    require(run_state.settings.checkpoint_every > 0 and len(run_state.history) <= HISTORY_LENGTH, "the settings")


def _numbers(document: object) -> Iterator[float]:
    if isinstance(document, int | float):
        yield document
    elif isinstance(document, dict | list | tuple):
        for part in document.values() if isinstance(document, dict) else document:
            yield from _numbers(part)


def _orders(group: h5py.Group, name: str) -> NDArray[np.int32]:
    orders = read_integers(group, name)
    require((orders >= 0) & (orders < 2**31), f"the {name!r}")
    return orders.astype(np.int32)


def catch_up(run_state: RunState, file: h5py.File) -> None:
    """Applies the later of the slots that are whole."""
    slots = [slot for slot in file["latest"][()] if slot["checksum"] == zlib.crc32(slot.tobytes()[4:])]
    slot = min(slots, key=lambda slot: (slot["value"], -slot["elapsed"]), default=None)
    if slot is not None and slot["value"] <= run_state.best.value:
        run_state.best = Solution(int(slot["value"]), slot["order"].copy())
        run_state.elapsed, run_state.history = float(slot["elapsed"]), _history(slot["history"][: slot["finds"]])
        run_state.set_bound(int(slot["lower_bound"]))


def _slot_type(problem: Problem) -> np.dtype[np.void]:
    scalars = [("checksum", "<u4"), ("finds", "<i4"), ("elapsed", "<f8"), ("lower_bound", "<i8"), ("value", "<i8")]
    return np.dtype([*scalars, ("order", "<i4", (problem.size,)), ("history", _HISTORY_ENTRY, (HISTORY_LENGTH,))])


def _history_array(history: list[HistoryEntry]) -> NDArray[np.void]:
    return np.array([(time, rank, solver.encode(), value) for time, rank, solver, value in history], _HISTORY_ENTRY)


def _history(array: NDArray[np.void]) -> list[HistoryEntry]:
    require(array.dtype == _HISTORY_ENTRY, "the history's type")
    return [
        HistoryEntry(time, rank, solver.decode(errors="ignore"), value) for time, rank, solver, value in array.tolist()
    ]


def _write_snapshots(group: h5py.Group, snapshots: list[IslandSnapshot], checksum: int) -> None:
    # A few long datasets, since thousands of short ones would take seconds to write.
    write_json(group, "records", [snapshot.stats for snapshot in snapshots])
    elites = [(snapshot.stats.rank, *elite) for snapshot in snapshots for elite in snapshot.pool]
    for name, column in zip(("pool_rank", "pool_value", "pool_order"), zip(*elites, strict=True), strict=True):
        write_array(group, name, np.array(column))
    ends = np.cumsum([len(snapshot.state) for snapshot in snapshots])
    write_array(group, "state_end", ends)
    # Kernels trust a state, so it must be the very one that was written, and for this very problem.
    write_array(group, "state_checksum", np.array([zlib.crc32(snapshot.state, checksum) for snapshot in snapshots]))
    states = group.create_dataset("states", (ends[-1],), np.uint8)
    for snapshot, end in zip(snapshots, ends, strict=True):
        if snapshot.state:
            states[end - len(snapshot.state) : end] = np.frombuffer(snapshot.state, np.uint8)


def _read_snapshots(group: h5py.Group, with_states: bool, checksum: int | None) -> dict[int, IslandSnapshot]:
    ends = group["state_end"][()].tolist()
    snapshots = {
        stats.rank: IslandSnapshot(stats, [], group["states"][start:end].tobytes() if with_states else b"")
        for stats, start, end in zip(read_json(group, "records", list[IslandStats]), [0, *ends[:-1]], ends, strict=True)
    }
    require(list(snapshots) == list(range(len(ends))), "the islands' ranks")
    if with_states and checksum is not None:
        for (rank, snapshot), stored in zip(snapshots.items(), group["state_checksum"][()], strict=True):
            if zlib.crc32(snapshot.state, checksum) != stored:
                warn(f"on rank {rank}, the stored state is unreadable. It starts again from the best solution.")
                snapshots[rank] = snapshot._replace(state=b"")
    columns = read_integers(group, "pool_rank"), read_integers(group, "pool_value"), _orders(group, "pool_order")
    for rank, value, order in zip(*columns, strict=True):
        snapshots[int(rank)].pool.append(Solution(int(value), order))
    require(snapshots and all(snapshot.pool for snapshot in snapshots.values()), "the elite pools")
    return snapshots
