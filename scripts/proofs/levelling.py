"""Watches a long run: its memory and checkpoint must level off, and checkpointing must cost under 1 %.

A checkpoint has two parts. The nodes of the beam passes under way come and go with each pass, whose width is drawn at
random, so their size has a ceiling but no steady level. All the rest must not grow.
"""

import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from harness import COOP, arguments, check, compile_first, rank_processes, resident_megabytes, started, wait_for

import coop
from coop import checkpoint
from coop.islands.island.state_codec import unpack
from coop.islands.mpi.launcher import launch_command
from coop.solvers.solver import State
from coop.units import byte_count

CHECKPOINTS = 30  # in the run; at the default length, that is the default interval
SAMPLES = 60
GROWTH = 1.05
NODE_ARRAYS = ("masks", "costs", "tips", "keys", "children", "trail")


class Sample(NamedTuple):
    resident: list[float]  # MB, by rank
    nodes: float  # kB of the checkpoint
    rest: float  # likewise
    has_every_state: bool
    is_widening: bool


def is_widening(state: State) -> bool:
    """Whether this is a `beam` that --memory has not yet held below the width that it wants."""
    is_beam = "lead" in state
    return is_beam and ("trail" not in state or state["status"]["width"][0] >= int(state["notes"]["width"][0]))


def sample(path: Path, pids: list[int]) -> Sample:
    copy = path.with_name("copy.h5")  # the run may replace its file between our two looks at it
    size = copy.write_bytes(path.read_bytes())
    packed = [snapshot.state for snapshot in checkpoint.read(copy, with_states=True).snapshots.values()]
    states = [state for island in packed if island for state in unpack(island)[1]]
    nodes = sum(state[name].nbytes for state in states if "trail" in state for name in NODE_ARRAYS)
    resident = list(map(resident_megabytes, pids))
    widening = not all(packed) or any(map(is_widening, states))
    return Sample(resident, nodes / 1024, (size - nodes) / 1024, all(states), widening)


def check_level(what: str, series: list[float], unit: str) -> None:
    early, late = max(series[: SAMPLES // 2]), max(series[SAMPLES // 2 :])
    check(late <= GROWTH * early, f"{what} peaks at {early:.1f} {unit} in the first half and {late:.1f} in the second")


def main() -> None:
    options = arguments(__doc__, seconds=1800, ranks=2, instance="ta101", memory="256M")
    compile_first(options.instance, options.solvers)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.h5")
        solve = ["solve", options.instance, "--solvers", options.solvers, "--memory", options.memory]
        timing = ["--time", options.seconds, "--checkpoint-every", options.seconds / CHECKPOINTS]
        command = [*launch_command(options.ranks), *COOP, *solve, *timing, "--checkpoint", path]
        with started(*command, stdout=subprocess.DEVNULL) as launcher:
            wait_for("the search to start", path.exists)
            pids, began, samples = rank_processes(launcher.pid), time.monotonic(), []
            for number in range(1, SAMPLES + 1):
                time.sleep(max(0, began + options.seconds * number / (SAMPLES + 3) - time.monotonic()))
                samples.append(sample(path, pids))
            check(launcher.wait() == 0, "the run ends cleanly")
        overhead = coop.load(path).overhead

    check(
        not all(one.is_widening for one in samples[: SAMPLES // 2]),
        "the beams reach their widest in the first half (if not, give more --seconds or less --memory)",
    )
    for rank, series in enumerate(zip(*(one.resident for one in samples), strict=True)):
        check_level(f"the memory of rank {rank}", list(series), "MB")
    check_level("the checkpoint, apart from the beams' nodes,", [one.rest for one in samples], "kB")
    nodes, ceiling = [one.nodes for one in samples[SAMPLES // 2 :]], byte_count(options.memory) / 1024
    check(max(nodes) <= ceiling, f"the nodes take {min(nodes):.0f} to {max(nodes):.0f} kB, of {ceiling:.0f} allowed")
    # A state that outgrows its share of --memory is left out, which would hide a leak. On more ranks a pass may be too.
    if options.ranks <= 2:
        check(all(one.has_every_state for one in samples), "no solver's state is left out for its size")
    check(overhead["checkpoint"] < 0.01, f"checkpointing takes {overhead['checkpoint']:.3%} of the busiest rank's time")
    check(overhead["migration"] < 0.02, f"migration takes {overhead['migration']:.3%}")


if __name__ == "__main__":
    main()
