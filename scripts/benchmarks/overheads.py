"""What a run costs besides its search: starting, compiling, reading, migrating, ending late, and memory.

Needs two idle cores.
"""

import os
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path
from statistics import median

import click

from coop import load, read
from coop.solvers.registry import solvers_for

COOP = [sys.executable, "-m", "coop"]
PARTS = ("start", "compile", "read", "migration", "end")


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--seconds", default=3.0, help="The --time of each run that is watched as it ends.")
@click.option("--size", default="800x60", help="Jobs x machines of those runs.")
@click.option("--solver", "solvers", multiple=True, help="Watch only these.")
def main(parts: tuple[str, ...], seconds: float, size: str, solvers: tuple[str, ...]) -> None:
    parts = parts or PARTS
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        if "start" in parts:
            print("\n| Command | Seconds, median of 5 |\n|---|--:|")
            for words in "--help", "solve ta051 --time 0", "solve ta051 --time 0 --ranks 2":
                wall_time(words)
                print(f"| `coop {words}` | {median(wall_time(words) for _ in range(5)):.2f} |", flush=True)
        if "compile" in parts:
            print("\n| First run | Seconds |\n|---|--:|")
            for number, options in enumerate(("", " --ranks 2", " --ranks 5 --solvers papers")):
                words = f"solve ta051 --time 0{options}"
                print(f"| `coop {words}` | {wall_time(words, COOP_CACHE_DIR=f'cache{number}'):.0f} |", flush=True)
        if "read" in parts:
            wall_time("generate -n 8000 -m 60 -o large.txt")
            start = time.perf_counter()
            read("large.txt")
            print(f"\nReading 8,000 x 60 takes {time.perf_counter() - start:.2f} s.", flush=True)
        if "migration" in parts:
            print("\n| Solvers | Ranks | Share of CPU time, migration on | Off |\n|---|--:|--:|--:|")
            wall_time("generate -n 300 -m 60 --seed 1 -o medium.txt")
            for team, ranks in product(("auto", "papers"), (2, 8)):
                on, off = (migration_share("medium.txt", team, ranks, switch) for switch in ("on", "off"))
                print(f"| `{team}` | {ranks} | {on:.2%} | {off:.2%} |", flush=True)
        if "end" in parts:
            print(f"\n| Solver, {size} | Seconds late | MB of the larger rank |\n|---|--:|--:|")
            jobs, machines = size.split("x")
            for kind in "flow", "job":
                wall_time(f"generate --problem {kind} -n {jobs} -m {machines} -o {kind}.txt")
                for solver in [*solvers_for(read(f"{kind}.txt")), *(["auto"] if kind == "flow" else [])]:
                    if solver in solvers or not solvers:
                        late, megabytes = watch_ending(f"{kind}.txt", solver, seconds)
                        print(f"| `{solver}` | {late:.2f} | {megabytes:.0f} |", flush=True)


def wall_time(words: str, **environment: str) -> float:
    start = time.perf_counter()
    subprocess.run([*COOP, *words.split()], env=os.environ | environment, check=True, capture_output=True)
    return time.perf_counter() - start


def migration_share(instance: str, solvers: str, ranks: int, switch: str) -> float:
    """Of the busiest rank. It includes polling, the global state and statuses, which go on with migration off."""
    checkpoint = f"{solvers}-{ranks}-{switch}.h5"
    options = f"--solvers {solvers} --ranks {ranks} --migration {switch} --checkpoint {checkpoint}"
    wall_time(f"solve {instance} --time 10 {options}")
    return load(checkpoint).overhead["migration"]


def watch_ending(instance: str, solver: str, seconds: float) -> tuple[float, float]:
    """On two ranks, from the first checkpoint, which is written as the search starts, to the launcher's exit."""
    wall_time(f"solve {instance} --solvers {solver} --time 0")  # or compiling would set the peak of memory
    checkpoint = Path(f"{solver}.h5")
    words = f"solve {instance} --solvers {solver} --time {seconds} --ranks 2 --checkpoint {checkpoint}".split()
    with subprocess.Popen([*COOP, *words], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        while not checkpoint.exists() and run.poll() is None:
            time.sleep(0.002)
        start = time.perf_counter()
        _, status, usage = os.wait4(run.pid, 0)
        if status:
            raise click.ClickException(f"coop {' '.join(words)} failed")
        return time.perf_counter() - start - seconds, usage.ru_maxrss / 1024


if __name__ == "__main__":
    main()
