"""A benchmark's CSV file: a row per finished run. Several processes may add to it, and any may be killed."""

import codecs
import csv
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import msgspec

from coop.catalogue import published
from coop.errors import InputError, LineError
from coop.formats.solutions.plan_csv import spreadsheet_safe
from coop.formats.solutions.sequences import sequence_text
from coop.formats.text import naming
from coop.messages import printable
from coop.problems.variant_names import variant_suffix
from coop.result import Result, Value
from coop.system import wait_for_lock


class BenchRun(msgspec.Struct, kw_only=True):
    instance: str
    jobs: int
    machines: int
    objective: str
    seed: int
    value: Value
    best_known: Value | None = None
    deviation: float | None = None  # Per cent above the best known.
    lower_bound: Value
    elapsed: float
    found_after: float
    stopped_by: str
    fingerprint: str
    settings: str
    sequence: str  # As `coop verify` reads it.

    @classmethod
    def of(cls, result: Result, settings: str) -> "BenchRun":
        problem, known = result.problem, result.best_known
        entry = published.identify(problem)
        return cls(
            instance=spreadsheet_safe(printable(entry.name if entry else problem.name + variant_suffix(problem))),
            jobs=problem.jobs,
            machines=problem.machines,
            objective=problem.objective,
            seed=result.seed,
            value=result.value,
            best_known=known,
            deviation=_deviation(result.value, known),
            lower_bound=result.lower_bound,
            elapsed=round(result.elapsed, 3),
            found_after=round(result.history[-1].time, 3),
            stopped_by=result.stopped_by,
            fingerprint=published.fingerprint(problem),
            settings=settings,
            sequence=sequence_text(problem, result.order),
        )


_HEADER = ",".join(BenchRun.__struct_fields__).encode()


def _deviation(value: Value, known: Value | None) -> float | None:
    return 0.0 if value == known else round(100 * (value / known - 1), 6) if known else None


def is_runs_file(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return _HEADER in file.readline(2 * len(_HEADER))
    return False


def read_runs(path: Path) -> list[BenchRun]:
    """Deviations are from today's best-known values, which may differ from those that the file was written with."""
    with naming(path):
        runs = _parsed(path.read_bytes())
    for run in runs:
        if entry := published.entries().get(run.fingerprint):
            run.best_known, run.deviation = entry.value, _deviation(run.value, entry.value)
    return runs


def open_runs_file(path: Path, settings: str) -> list[BenchRun]:
    """The runs so far, in a file that is made if need be, and that more runs with these settings may join."""
    with _locked(path, settings) as (_, runs):
        return runs


def add_run(path: Path, run: BenchRun) -> None:
    row = io.StringIO()
    csv.writer(row, lineterminator="\n").writerow(msgspec.structs.astuple(run))
    with _locked(path, run.settings) as (file, _):
        file.write(row.getvalue().encode())
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def _locked(path: Path, settings: str) -> Iterator[tuple[BinaryIO, list[BenchRun]]]:
    with naming(path), path.open("a+b") as file:
        with suppress(OSError):  # Some cluster file systems have no locks.
            wait_for_lock(file.fileno())
        file.seek(0)
        content = file.read()
        runs = _parsed(content)
        if others := {run.settings for run in runs} - {settings}:
            raise InputError(
                "its runs have other settings; choose another --output\n"
                f"  in the file: {printable(min(others))}\n  asked for:   {settings}"
            )
        if not content.endswith(b"\n"):
            file.truncate(content.rfind(b"\n") + 1)
        if b"\n" not in content:
            file.write(_HEADER + b"\n")
        yield file, runs


def _parsed(content: bytes) -> list[BenchRun]:
    """A last row without its newline was cut short by a kill, and does not count."""
    header, *rows = content.removeprefix(codecs.BOM_UTF8).split(b"\n")
    if content and header.strip() != _HEADER:
        raise InputError("this is not a file that coop bench wrote")
    csv.field_size_limit(max(csv.field_size_limit(), len(content)))
    runs = []
    for line, row in enumerate(rows[:-1], 2):
        try:
            if cells := next(csv.reader([row.decode()])):
                given = {key: cell for key, cell in zip(BenchRun.__struct_fields__, cells, strict=True) if cell}
                runs.append(msgspec.convert(given, BenchRun, strict=False))
        except (ValueError, csv.Error, msgspec.ValidationError):
            raise LineError(line, "this row is damaged; delete it, and the run will be done again") from None
    return runs
