"""The data of a depth-first branch and bound.

A node is a prefix and a suffix of a sequence. Its children each add one open job to the same side, the front or the
back. A block holds a node in each lane, with the set of its children that are still to be searched. Blocks form a
stack, and every such child comes before, in depth-first order, all those in later lanes and in lower blocks.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coop.kernels import lanes
from coop.kernels.jit import inline

FRONT, BACK, EITHER_SIDE = range(3)

# A block's first rows. Then come `machine_rows`, `place_rows` and `child_rows`.
SIDE, DEPTH, FRONT_JOBS, _FIRST_MACHINE_ROW = range(4)

JOBS_A_WORD = 16  # in the rows of children, which have a bit for each job
WORDS_AT_ONCE = 64 // JOBS_A_WORD  # that are read as one integer
JOBS_AT_ONCE = 2  # whose children are bounded together, so that they share their loads
SPARE_BLOCKS = 3  # above the top: for a new block, and for the two of an estimate

_STATUS = np.dtype(
    [
        (name, np.int64)
        for name in (
            "height",  # of the stack
            "cutoff",  # only makespans below it are looked for
            "found",  # whether `solution` is new; its makespan is then the cutoff
            "nodes",
            "work",
            "followed",  # steps of `path`, plus one for the root
            "path_length",
            "range_depth",  # the step of `path` from which later siblings are searched too
            "range_stop",  # the job at which they end, at that step
        )
    ]
)


class Stack(NamedTuple):
    status: NDArray[np.void]
    times: NDArray[np.integer]  # [machine, job], padded to whole vectors
    spread_times: NDArray[np.integer]  # [job, machine], for `lanes.spread`
    root: NDArray[np.integer]  # [row]
    blocks: NDArray[np.integer]  # [slot, row, lane]
    slots: NDArray[np.int64]  # by level of the stack; the free ones lie above its top
    parents: NDArray[np.int64]  # by slot: a bit for each lane that has children left
    path: NDArray[np.int64]  # steps from the root to where the search begins: 2 * job + side
    solution: NDArray[np.int32]
    # Scratch space.
    picks: NDArray[np.integer]  # [2, lane]: the parent's lane and the job, for each node of a new block
    machine_scratch: NDArray[np.integer]  # [2, machine, lane]
    open_jobs: NDArray[np.int64]  # jobs that are open in some lane
    survivors: NDArray[np.integer]  # [side, word, lane]


@inline
def machine_rows(stack: Stack) -> tuple[int, int, int]:
    """The first rows of the heads, of the tails, and of the open jobs' total times. Each has a row a machine."""
    machines = len(stack.times)
    return _FIRST_MACHINE_ROW, _FIRST_MACHINE_ROW + machines, _FIRST_MACHINE_ROW + 2 * machines


@inline
def place_rows(stack: Stack) -> int:
    """The first of a row a job: 0 while the job is open, and then 2 * the depth that placed it + its side."""
    return _FIRST_MACHINE_ROW + 3 * len(stack.times)


@inline
def child_rows(stack: Stack) -> int:
    """The first row of the children that are left. A child inherits all rows before it."""
    return place_rows(stack) + len(stack.solution)


def new_stack(times: NDArray[np.int64], highest_cutoff: int, memory: int) -> Stack:
    """`highest_cutoff` is the makespan of some sequence. A stack as high as there are jobs can never overflow."""
    jobs, machines = times.shape
    # A lane holds a bound below the cutoff plus one more job, or a job's place.
    largest = max(highest_cutoff + int(times.sum(axis=1).max()), 2 * jobs + 1)
    lane_type = lanes.narrowest_type(largest)
    width = lanes.lane_count(lane_type)
    words = -(-jobs // 64) * WORDS_AT_ONCE

    by_machine = lanes.aligned((machines, -(-jobs // width) * width), lane_type)
    by_machine[:, :jobs] = times.T
    ends = times.cumsum(axis=1)
    least_heads, least_tails = (ends - times).min(axis=0), (ends[:, -1:] - ends).min(axis=0)
    root = np.concatenate([[0] * _FIRST_MACHINE_ROW, least_heads, least_tails, times.sum(axis=0), [0] * (jobs + words)])
    height = min(jobs, max(4, memory // (len(root) * lanes.VECTOR_BYTES))) + SPARE_BLOCKS + 1
    return Stack(
        status=np.zeros(1, _STATUS),
        times=by_machine,
        spread_times=lanes.spreadable(np.array(times, lane_type, order="C")),
        root=root.astype(lane_type),
        blocks=lanes.vectors((height, len(root)), lane_type),
        slots=np.arange(height),
        parents=np.zeros(height, np.int64),
        path=np.zeros(jobs, np.int64),
        solution=np.zeros(jobs, np.int32),
        picks=lanes.vectors((2,), lane_type),
        machine_scratch=lanes.vectors((2, machines), lane_type),
        open_jobs=np.zeros(jobs + JOBS_AT_ONCE, np.int64),
        survivors=lanes.vectors((2, words), lane_type),
    )
