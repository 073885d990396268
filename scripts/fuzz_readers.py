"""Feeds damaged instances and plans to every reader, and counts what becomes of them.

    python -m scripts.fuzz_readers --seconds 300 --keep FOLDER

A fault is any exception but InputError, a crash, or a case that needs over 5 s of CPU time or 300 MB. The first file
that shows each fault is kept. Linux only.
"""

import argparse
import itertools
import logging
import multiprocessing
import resource
import shutil
import signal
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from multiprocessing.connection import Connection
from pathlib import Path

from tests.formats.fuzzing import READERS, Fuzzer

MOST_SECONDS = 5
MOST_BYTES = 300 * 2**20


def work(fuzzer: Fuzzer, reader: str, first_seed: int, pipe: Connection) -> None:
    """In a process of its own, which the kernel ends if a case takes too long."""
    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + MOST_BYTES, in_use + MOST_BYTES))
    for seed in itertools.count(first_seed):
        signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
        start = time.process_time()
        try:
            outcome = "accepted" if fuzzer.is_accepted(reader, seed) else "refused"
        except BaseException as error:  # A panic in a Rust library is no Exception.
            frames = traceback.extract_tb(error.__traceback__)
            frame = ([frame for frame in frames if "/coop/" in frame.filename] or frames)[-1]
            outcome = f"{type(error).__name__} at {Path(frame.filename).name}:{frame.lineno}"
        pipe.send((outcome, time.process_time() - start))
        pipe.recv()


def campaign(fuzzer: Fuzzer, reader: str, seed: int, seconds: float, keep: Path) -> Counter[str]:
    counts: Counter[str] = Counter()
    while seconds > 0:
        pipe, other_end = multiprocessing.Pipe()
        worker = multiprocessing.get_context("fork").Process(target=work, args=(fuzzer, reader, seed, other_end))
        worker.start()
        other_end.close()
        while seconds > 0 and worker.exitcode is None:
            try:
                outcome, spent = pipe.recv()
            except EOFError:
                worker.join()
                is_slow = worker.exitcode == -signal.SIGPROF
                outcome, spent = "too slow" if is_slow else f"crash {worker.exitcode}", 0.5
            counts[outcome] += 1
            if outcome not in ("accepted", "refused") and counts[outcome] == 1:
                path = max(fuzzer.folder.glob("damaged.*"), key=lambda path: path.stat().st_mtime_ns)
                print(f"{outcome}: {shutil.copy(path, keep / f'{reader}-{seed}{path.suffix}')}", flush=True)
            seed, seconds = seed + 1, seconds - spent
            if worker.exitcode is None and seconds > 0:
                pipe.send(None)
        worker.kill()
        worker.join()
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=300, help="CPU time, shared among the readers")
    parser.add_argument("--seed", type=int, default=0, help="that of each reader's first case")
    parser.add_argument("--readers", nargs="+", choices=READERS, default=READERS)
    parser.add_argument("--keep", type=Path, required=True, help="a folder for the files that show a fault")
    options = parser.parse_args()
    options.keep.mkdir(parents=True, exist_ok=True)
    logging.disable()
    warnings.filterwarnings("error", category=RuntimeWarning)  # Such as an overflow in numpy.
    faults = 0
    with tempfile.TemporaryDirectory() as folder:
        fuzzer = Fuzzer(Path(folder))
        for reader in options.readers:
            counts = campaign(fuzzer, reader, options.seed, options.seconds / len(options.readers), options.keep)
            own = counts.total() - counts["accepted"] - counts["refused"]
            print(f"{reader}: {counts['accepted']} accepted, {counts['refused']} refused, {own} faults", flush=True)
            faults += own
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
