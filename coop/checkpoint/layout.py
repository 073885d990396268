"""A run to and from the groups and datasets of an HDF5 file."""

import io
import zlib
from decimal import Decimal
from typing import Any, TypeVar

import h5py
import msgspec
import numpy as np
from numpy.typing import NDArray

from coop.problems import FlowShop, JobShop, Objective, PermutationShop, Problem, ReentrantShop, Solution
from coop.problems.ticks import Ticks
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
from coop.settings import Settings
from coop.solvers.exact import ledger

FORMAT = b"coop checkpoint"
VERSION = 2

_HISTORY_ENTRY = np.dtype([("time", "<f8"), ("rank", "<i4"), ("solver", f"S{SOLVER_NAME_BYTES}"), ("value", "<i8")])

Document = TypeVar("Document")


class _About(msgspec.Struct):
    kind: str
    objective: Objective
    name: str
    machines: int
    decimals: int
    weight_decimals: int
    job_names: tuple[str, ...] | None
    machine_names: tuple[str, ...] | None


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
        _write_problem(file.create_group("problem"), run_state.problem)
        _write_json(file, "settings", run_state.settings)
        _write_json(file, "status", _Status(run_state.elapsed, run_state.stopped_by, run_state.resumes))
        best = file.create_group("best")
        best.attrs["value"], best.attrs["lower_bound"] = run_state.best.value, run_state.bound
        _write(best, "order", run_state.best.order)
        _write(file, "history", _history_array(run_state.history))
        _write_json(file, "proof", run_state.proof)
        snapshots = [snapshot for _, snapshot in sorted(run_state.snapshots.items())]
        _write_snapshots(file.create_group("islands"), snapshots)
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
    best, status = file["best"], _read_json(file, "status", _Status)
    run_state = RunState(
        _read_problem(file["problem"]),
        _read_json(file, "settings", Settings),
        Solution(int(best.attrs["value"]), best["order"][()]),
        int(best.attrs["lower_bound"]),
        _history(file["history"][()]),
        snapshots=_read_snapshots(file["islands"], with_states),
        proof=_read_json(file, "proof", ProofRecord) if file.attrs["version"] >= 2 else ProofRecord(),
        **msgspec.structs.asdict(status),
    )
    if run_state.proof.ledger:
        ledger.check(run_state.proof.ledger, run_state.problem.jobs)
    if not run_state.history:
        raise ValueError("its history is empty")
    return run_state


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
    return [
        HistoryEntry(time, rank, solver.decode(errors="ignore"), value) for time, rank, solver, value in array.tolist()
    ]


def _write_problem(group: h5py.Group, problem: Problem) -> None:
    about = _About(*(getattr(problem, name) for name in _About.__struct_fields__))
    about.name = about.name.encode(errors="replace").decode()  # a file's name need not be valid text
    _write_json(group, "about", about)
    arrays = {"times": problem.times} if isinstance(problem, PermutationShop) else problem.operations._asdict()
    for name, array in {**arrays, "due_dates": problem.due_dates, "weights": problem.weights}.items():
        if array is not None:
            _write(group, name, array)


def _read_problem(group: h5py.Group) -> Problem:
    about = _read_json(group, "about", _About)
    names: dict[str, Any] = {"name": about.name, "job_names": about.job_names, "machine_names": about.machine_names}
    if about.kind == "job":
        jobs, machines, times = (group[name][()].tolist() for name in ("job", "machine", "time"))
        routes: dict[int, list[tuple[int, Any]]] = {}
        for job, machine, time in zip(jobs, machines, times, strict=True):
            routes.setdefault(job, []).append((machine, Decimal(time).scaleb(-about.decimals)))
        return JobShop(list(routes.values()), machines=about.machines, **names)

    def ticks(name: str, decimals: int) -> Ticks | None:
        return Ticks(group[name][()].astype(np.int64), decimals) if name in group else None

    return {"flow": FlowShop, "reentrant": ReentrantShop}[about.kind](
        Ticks(group["times"][()].astype(np.int64), about.decimals),
        due_dates=ticks("due_dates", about.decimals),
        weights=ticks("weights", about.weight_decimals),
        objective=about.objective,
        **names,
    )


def _write_snapshots(group: h5py.Group, snapshots: list[IslandSnapshot]) -> None:
    # A few long datasets, since thousands of short ones would take seconds to write.
    _write_json(group, "records", [snapshot.stats for snapshot in snapshots])
    elites = [(snapshot.stats.rank, *elite) for snapshot in snapshots for elite in snapshot.pool]
    for name, column in zip(("pool_rank", "pool_value", "pool_order"), zip(*elites, strict=True), strict=True):
        _write(group, name, np.array(column))
    ends = np.cumsum([len(snapshot.state) for snapshot in snapshots])
    _write(group, "state_end", ends)
    states = group.create_dataset("states", (ends[-1],), np.uint8)  # each has checksums of its own
    for snapshot, end in zip(snapshots, ends, strict=True):
        if snapshot.state:
            states[end - len(snapshot.state) : end] = np.frombuffer(snapshot.state, np.uint8)


def _read_snapshots(group: h5py.Group, with_states: bool) -> dict[int, IslandSnapshot]:
    ends = group["state_end"][()].tolist()
    snapshots = {
        stats.rank: IslandSnapshot(stats, [], group["states"][start:end].tobytes() if with_states else b"")
        for stats, start, end in zip(
            _read_json(group, "records", list[IslandStats]), [0, *ends[:-1]], ends, strict=True
        )
    }
    columns = (group[name][()] for name in ("pool_rank", "pool_value", "pool_order"))
    for rank, value, order in zip(*columns, strict=True):
        snapshots[int(rank)].pool.append(Solution(int(value), order))
    return snapshots


def _write(group: h5py.Group, name: str, array: NDArray[Any]) -> None:
    group.create_dataset(name, data=array, chunks=array.shape, fletcher32=True)


def _write_json(group: h5py.Group, name: str, document: object) -> None:
    _write(group, name, np.frombuffer(msgspec.json.encode(document), np.uint8))


def _read_json(group: h5py.Group, name: str, kind: type[Document]) -> Document:
    return msgspec.json.decode(group[name][()].tobytes(), type=kind)
