"""The arrays of a beam search, and how much memory they take."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coop.kernels.beam.classic_guides import ClassicTables
from coop.kernels.beam.due_model import TOTALS, DueModel, DueTuning
from coop.kernels.beam.nodes import ROW_LANES, STATUS, WORD, Beam, BlockingBeam, SetupBeam
from coop.kernels.beam.path_guide import BATCH, LEVEL, PathTables
from coop.kernels.beam.path_model import MOST_POSITIONS, PathModel, PathTuning
from coop.kernels.beam.trail import trail_capacity
from coop.kernels.lanes import aligned, lane_count


def row_times(times: NDArray[np.int64], horizon: int) -> NDArray[Any]:
    """The times, padded to whole vectors, in the narrowest type that holds a few times any makespan."""
    jobs, machines = times.shape
    padded = aligned((jobs, -(-machines // ROW_LANES) * ROW_LANES), np.int32 if horizon < 2**29 else np.int64)
    padded[:, :machines] = times
    return padded


def row_setups(setups: NDArray[np.int64] | None, times: NDArray[Any]) -> NDArray[Any]:
    """From [machine, job before, job after] to the layout of `Beam.setups`."""
    if setups is None:
        return np.zeros((0, 0, 0), times.dtype)
    padded = np.zeros((len(times) + 1, len(times) + 1, len(setups)), times.dtype)
    padded[:-1, :-1] = setups.transpose(1, 2, 0)
    return padded


def bytes_per_width(times: NDArray[Any], rows: int) -> int:
    node = rows * times[0].nbytes + 4 * _words(times) + 8 + 4  # rows, mask, cost and tip
    child, step = 8 + 2 * 4, 2 * 4 + 4  # a key and two numbers; two numbers and scratch
    return 2 * (node + child) + step * trail_capacity(1, 0)


def new_beam(
    times: NDArray[Any],
    terms: NDArray[np.int64],
    setups: NDArray[Any],
    machines: int,
    rows: int,
    width: int,
    blocks: bool,
) -> Beam:
    jobs, words = len(times), _words(times)
    steps, children = trail_capacity(width, jobs), 2 * width + words * WORD
    nodes = 2 * width  # of two levels
    status = np.zeros(1, STATUS)
    status["machines"] = machines
    return (BlockingBeam if blocks else SetupBeam if setups.size else Beam)(
        status=status,
        times=times,
        loads=times.sum(axis=0, dtype=times.dtype),
        terms=terms,
        setups=setups,
        order=np.zeros(jobs, np.int32),
        result=np.zeros(jobs, np.int32),
        columns=np.zeros(words * WORD, np.int32),
        rows=aligned((nodes, rows, times.shape[1]), times.dtype),
        masks=np.zeros((nodes, words), np.uint32),
        costs=np.zeros(nodes, np.int64),
        tips=np.zeros(nodes, np.int32),
        trail=np.zeros((steps, 2), np.int32),
        keys=aligned(children + lane_count(np.float64), np.float64),  # `narrow` pads them to whole vectors
        children=np.zeros((children, 2), np.int32),
        scratch=np.zeros(steps, np.int32),
        pause=np.zeros(1, np.int64),
    )


def new_tuning(names: tuple[str, ...]) -> NDArray[np.void]:
    return np.zeros(1, [(name, np.float64) for name in (*names, "mean_time")])


def new_path_model(times: NDArray[Any], machines: int) -> PathModel:
    jobs, padded = times.shape
    tails = aligned((2, padded), np.float32)
    tails[:, machines:] = -np.inf
    return PathModel(
        tuning=new_tuning(PathTuning._fields),
        bias=np.zeros(jobs, np.float32),
        tails=tails,
        prices=aligned(_words(times) * WORD, np.float32),
        shares=aligned(_words(times) * WORD, np.float32),
        means=aligned((3, padded), np.float32),
        weights=np.zeros((2, machines)),
        paths=np.zeros((min(jobs, MOST_POSITIONS) + 1, machines)),
        usage=aligned(padded, np.float32),
    )


def new_path_tables(times: NDArray[Any], machines: int, mean_time: float, neighbours: int) -> PathTables:
    # The mean time becomes 1024 to 2047: fine enough to rank by, with room for gaps of over 30 such times.
    shift = min(11 - math.frexp(mean_time)[1], 14)
    level = np.zeros(1, LEVEL)
    level["up"], level["down"], level["scale"] = max(shift, 0), max(-shift, 0), 2.0**shift
    return PathTables(
        level=level,
        times=aligned((_words(times), machines, WORD), np.uint16),
        setups=aligned((2, neighbours, _words(times), machines, WORD), np.uint16),
        setup_words=np.zeros((2, neighbours), np.int32),
        rebates=aligned(_words(times) * WORD, np.uint16),
        slopes=aligned((BATCH, 3, times.shape[1]), np.uint32),
        keys=np.zeros((BATCH, 2), np.float32),
        allowances=np.zeros(BATCH, np.int64),
        scores=aligned(WORD, np.uint16),
    )


def new_classic_tables(times: NDArray[Any], machines: int) -> ClassicTables:
    columns = _words(times) * WORD
    return ClassicTables(
        words=np.zeros(1, np.int64),
        times=aligned((columns // ROW_LANES, machines, ROW_LANES), times.dtype),
        bounds=aligned((2, columns), times.dtype),
        keys=aligned(ROW_LANES, np.float64),
    )


def new_due_model(times: NDArray[Any], machines: int) -> DueModel:
    columns = _words(times) * WORD
    return DueModel(
        tuning=new_tuning(DueTuning._fields),
        totals=np.zeros(1, TOTALS),
        times=aligned((columns // ROW_LANES, machines, ROW_LANES), np.float32),
        lengths=aligned(columns, np.float32),
        dues=aligned(columns, np.float32),
        weights=aligned(columns, np.float32),
        ends=np.zeros(columns + 1),
        idles=np.zeros(columns + 1),
        front=np.zeros(machines),
        keys=aligned(columns, np.float32),
    )


def _words(times: NDArray[Any]) -> int:
    return -(-len(times) // WORD)
