"""Writes results and instances. A file is replaced whole or not at all."""

import csv
import io
import json
import os
import re
import shutil
from collections.abc import Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import numpy as np

from coop.errors import InputError
from coop.formats import sniff
from coop.formats.tables.json_records import from_json
from coop.formats.tables.table import from_csv
from coop.formats.text import decode, naming, read_bytes
from coop.problems import PermutationShop, Problem, ReentrantShop
from coop.problems.ticks import Integers
from coop.result import Result

PathLike = str | os.PathLike[str]

_RESULT_SUFFIXES = (".json", ".csv")


def check_output_path(path: PathLike, suffixes: Sequence[str] = _RESULT_SUFFIXES) -> None:
    """Refuses, before a long search, a path that the result could not or should not be written to."""
    path = Path(path)
    with naming(path):
        if path.suffix.lower() not in suffixes:
            raise InputError(f"the name must end in {' or '.join(suffixes)}")
        if path.is_file() and path.suffix.lower() in _RESULT_SUFFIXES and _holds_other_data(path):
            raise InputError("this file holds an instance or other data, not a schedule; choose another name")
    check_writable(path)


def check_writable(path: Path) -> None:
    with naming(path):
        if path.is_dir():
            raise InputError("this is a folder")
        if not path.parent.is_dir():
            raise InputError(f"there is no folder {path.parent}")
        if _is_replaceable(path):
            draft = _draft(path)
            draft.touch()
            draft.unlink()


def write_result(result: Result, path: PathLike) -> None:
    """Writes JSON or CSV, as the path's suffix says."""
    check_output_path(path)
    if Path(path).suffix.lower() == ".json":
        write_file(path, (json.dumps(result.as_dict()) + "\n").encode())
    else:
        text = schedule_csv(result)
        # Without a byte-order mark, Excel takes UTF-8 for the local code page.
        write_file(path, text.encode("ascii" if text.isascii() else "utf-8-sig"))


def write_file(path: PathLike, content: bytes) -> None:
    path = Path(path)
    with naming(path):
        if not _is_replaceable(path):
            path.write_bytes(content)
            return
        draft = _draft(path)
        try:
            draft.write_bytes(content)
            with suppress(OSError):  # There may be no file yet, or no modes on this file system.
                shutil.copymode(path, draft)
            draft.replace(path.resolve())
        finally:
            draft.unlink(missing_ok=True)


def schedule_csv(result: Result) -> str:
    """A row per operation, in order of starting."""
    jobs, machines = ([spreadsheet_safe(name) for name in names] for names in labels(result.problem))
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(["job", "machine", "start", "end"])
    for job, machine, start, end in sorted(result.schedule, key=lambda operation: (operation.start, operation.end)):
        table.writerow([jobs[job], machines[machine], _plain(start), _plain(end)])
    return text.getvalue()


def labels(problem: Problem) -> tuple[Sequence[str], Sequence[str]]:
    """What the user calls the jobs and the machines: their names, or numbers from 1."""
    return (
        problem.job_names or [str(job + 1) for job in range(problem.jobs)],
        problem.machine_names or [str(machine + 1) for machine in range(problem.machines)],
    )


def spreadsheet_safe(name: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula."""
    return f"'{name}" if name.startswith(("\t", "\r")) or name.lstrip().startswith(tuple("=+-@'")) else name


def instance_text(problem: Problem) -> str:
    """A problem's numbers in a layout that can be read in one way only."""
    if not isinstance(problem, PermutationShop):
        job, machine, time = problem.operations
        steps = [f"{on + 1} {length}" for on, length in zip(machine, _exact(time, problem.decimals), strict=True)]
        routes = np.split(np.array(steps), np.flatnonzero(np.diff(job)) + 1)
        return _lines(
            ["# format: pairs", "# problem: job", f"{problem.jobs} {problem.machines}", *map("  ".join, routes)]
        )

    if isinstance(problem, ReentrantShop):
        lines = ["jobs machines levels", f"{problem.jobs} {problem.machines} {problem.levels}"]
    else:
        lines = ["# format: job-rows", f"{problem.jobs} {problem.machines}"]
    lines += ["  ".join(" ".join(_exact(level, problem.decimals)) for level in job) for job in problem.level_times]
    if problem.due_dates is not None:
        due_dates = _exact(problem.due_dates, problem.decimals)
        weights = ["-1"] * problem.jobs if problem.weights is None else _exact(problem.weights, problem.weight_decimals)
        lines += ["Reldue", *(f"-1 {due} -1 {weight}" for due, weight in zip(due_dates, weights, strict=True))]
    return _lines(lines)


def _lines(lines: Iterable[str]) -> str:
    return "\n".join(lines) + "\n"


def _exact(counts: Integers, decimals: int) -> list[str]:
    return [f"{Decimal(count).scaleb(-decimals):f}" if decimals else str(count) for count in counts.tolist()]


def _plain(number: int | float) -> str:
    return str(number) if isinstance(number, int) else f"{Decimal(repr(number)):f}"


def _holds_other_data(path: Path) -> bool:
    """Whether a file has a table or rows of numbers, but no schedule. Most likely it is the instance itself."""
    with suppress(InputError):
        text, _ = decode(read_bytes(path))
        if re.match(r'\{"instance": .*, "lower_bound": |job,machine,start,end\n', text[:1000]):  # As written here.
            return False
        if (family := sniff.family(text)) == "research":
            return True
        table = from_json(text) if family == "json" else from_csv(text)
        return not table.find_all("start") or bool(table.find_all("time"))
    return False


def _is_replaceable(path: Path) -> bool:
    """Devices and pipes, such as /dev/stdout, are written in place."""
    return path.is_file() or not path.exists()


def _draft(path: Path) -> Path:
    return path.resolve().with_name(f".{path.name[:100]}.{os.getpid()}.tmp")
