"""Feeds damaged instances and plans to every reader, and counts what becomes of them.

    python -m scripts.fuzz_readers --seconds 300 --keep FOLDER

A fault is any exception but InputError, a crash, or a case that needs over 5 s of CPU time or 300 MB. The first file
that shows each fault is kept. Linux only.
"""

import argparse
import ctypes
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


class Progress(ctypes.Structure):
    """Shared with the worker, so that it outlives a crash."""

    _fields_ = (("accepted", ctypes.c_long), ("refused", ctypes.c_long), ("seconds_left", ctypes.c_double))


def work(fuzzer: Fuzzer, reader: str, seed: int, progress: Progress, pipe: Connection) -> None:
    """Until the first fault, in a process of its own, which the kernel ends if a case takes too long."""
    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + MOST_BYTES, in_use + MOST_BYTES))
    end = time.process_time() + progress.seconds_left
    try:
        while progress.seconds_left > 0:
            signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
            is_accepted = fuzzer.is_accepted(reader, seed)
            progress.accepted += is_accepted
            progress.refused += not is_accepted
            seed, progress.seconds_left = seed + 1, end - time.process_time()
    except BaseException as error:  # A panic in a Rust library is no Exception.
        frames = traceback.extract_tb(error.__traceback__)
        frame = ([frame for frame in frames if "/coop/" in frame.filename] or frames)[-1]
        pipe.send(f"{type(error).__name__} at {Path(frame.filename).name}:{frame.lineno}")


def campaign(fuzzer: Fuzzer, reader: str, first_seed: int, seconds: float, keep: Path) -> int:
    """Prints the counts, and returns that of the faults."""
    faults: Counter[str] = Counter()
    progress = multiprocessing.RawValue(Progress, 0, 0, seconds)
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def seed() -> int:
        return first_seed + progress.accepted + progress.refused + faults.total()

    while progress.seconds_left > 0:
        arguments = fuzzer, reader, seed(), progress, sender
        worker = multiprocessing.get_context("fork").Process(target=work, args=arguments)
        worker.start()
        worker.join()
        if worker.exitcode or receiver.poll():
            ending = "too slow" if worker.exitcode == -signal.SIGPROF else f"crash with status {worker.exitcode}"
            fault = receiver.recv() if receiver.poll() else ending
            if fault not in faults:
                path = max(fuzzer.folder.glob("damaged.*"), key=lambda path: path.stat().st_mtime_ns)
                print(f"{fault}: {shutil.copy(path, keep / f'{reader}-{seed()}{path.suffix}')}", flush=True)
            faults[fault] += 1
            progress.seconds_left -= 0.1  # So that it ends even if every case fails.
    print(f"{reader}: {progress.accepted} accepted, {progress.refused} refused, {faults.total()} faults", flush=True)
    return faults.total()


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
    with tempfile.TemporaryDirectory() as folder:
        fuzzer, seconds = Fuzzer(Path(folder)), options.seconds / len(options.readers)
        faults = sum(campaign(fuzzer, reader, options.seed, seconds, options.keep) for reader in options.readers)
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
