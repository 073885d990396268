"""What the proofs share. Each prints what it checks, and exits with status 1 at the first check that fails."""

import argparse
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

COOP = [sys.executable, "-m", "coop"]


def arguments(description: str | None, **defaults: int | str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name, default in {"solvers": "auto", **defaults}.items():
        parser.add_argument(f"--{name}", type=type(default), default=default, help=f"default: {default}")
    return parser.parse_args()


def check(holds: object, claim: str) -> None:
    print(f"{'ok  ' if holds else 'FAIL'}  {claim}", flush=True)
    if not holds:
        sys.exit(1)


def output_of(*words: object, **options: Any) -> str:
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, stdin=subprocess.DEVNULL, **options)
    if done.returncode:
        sys.exit(f"{' '.join(done.args)} failed with status {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


@contextmanager
def started(*words: object, **options: Any) -> Iterator[subprocess.Popen[str]]:
    with subprocess.Popen(list(map(str, words)), stdin=subprocess.DEVNULL, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def compile_first(instance: str, solvers: str) -> None:
    output_of(*COOP, "solve", instance, "--solvers", solvers, "--time", 0)


def wait_for(what: str, condition: Callable[[], object], seconds: float = 300) -> None:
    give_up = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > give_up:
            check(False, f"{what} within {seconds:.0f} s")
        time.sleep(0.2)


def descendants(pid: int) -> Iterator[int]:
    with suppress(OSError):
        for listing in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in map(int, listing.read_text().split()):
                yield child
                yield from descendants(child)


def rank_processes(launcher: int) -> list[int]:
    """The process ids of a launcher's ranks on this machine, lowest first."""
    python = Path(sys.executable).resolve()
    return sorted(pid for pid in descendants(launcher) if Path(f"/proc/{pid}/exe").resolve() == python)


def resident_megabytes(pid: int) -> float:
    fields = dict(line.split(":") for line in Path(f"/proc/{pid}/status").read_text().splitlines() if "RSS" in line)
    return int(fields["VmRSS"].split()[0]) / 1024
