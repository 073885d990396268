"""Writes results and instances. A file is replaced whole or not at all."""

import json
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook

from coop.errors import InputError
from coop.formats import sniff
from coop.formats.solutions.plan_csv import plan_csv
from coop.formats.solutions.plan_workbook import BY_MACHINE, BY_ORDER, check_fits_workbook, plan_workbook
from coop.formats.tables.csv_text import from_csv
from coop.formats.tables.headings import role
from coop.formats.tables.json_records import parse_json
from coop.formats.text import decode, naming, read_bytes
from coop.log import announce
from coop.problems import PermutationShop, Problem, ReentrantShop, Shop
from coop.problems.ticks import Integers
from coop.problems.variant_names import variant_words
from coop.result import Result

PathLike = str | os.PathLike[str]

_WRITERS: dict[str, Callable[[Result], bytes]] = {
    ".json": lambda result: (json.dumps(result.as_dict()) + "\n").encode(),
    ".csv": plan_csv,
    ".xlsx": plan_workbook,
}
_AS_WRITTEN_HERE = re.compile(
    r'\{"instance": .*, "lower_bound": '
    r"|job,machine,start,end(,(operation|factory|setup|setup_start|(setup_start|start|end)_date|started))*\n"
)


def check_output_path(path: PathLike, suffixes: Sequence[str] = tuple(_WRITERS)) -> None:
    """Refuses, before a long search, a path that the result could not or should not be written to."""
    path = Path(path)
    _check_suffix(path, suffixes)
    with naming(path):
        if path.is_file() and path.suffix.lower() in _WRITERS and _holds_other_data(path):
            raise InputError("this file holds an instance or other data, not just a schedule; choose another name")
    check_writable(path)


def _check_suffix(path: Path, suffixes: Sequence[str]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")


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


def check_output_size(path: PathLike, problem: Problem) -> None:
    """Refuses, before a long search, a kind of file that cannot hold the schedule."""
    if Path(path).suffix.lower() == ".xlsx":
        with naming(Path(path)):
            check_fits_workbook(problem)


def write_result(result: Result, path: PathLike) -> None:
    """Writes JSON, CSV or a workbook, as the path's suffix says. If that fails, the error says where the result is."""
    path = Path(path)
    _check_suffix(path, tuple(_WRITERS))
    check_output_size(path, result.problem)
    content = _WRITERS[path.suffix.lower()](result)
    try:
        check_output_path(path)
        write_file(path, content)
    except InputError as error:
        raise InputError(f"{error}. {_rescued(result, path, content)}") from None


def _rescued(result: Result, path: Path, content: bytes) -> str:
    """A search may have taken days, and a spreadsheet program locks the file that it shows."""
    for folder in path.parent, None:
        with suppress(OSError):
            descriptor, name = tempfile.mkstemp(path.suffix, f"{path.stem[:40]}-", folder)
            os.close(descriptor)
            try:
                write_file(name, content)
            except InputError:
                Path(name).unlink()
            else:
                return f"The schedule is in {name} instead"
    announce(json.dumps(result.as_dict()))
    return "No other file could be written, so the result is given above as JSON"


def write_file(path: PathLike, content: bytes) -> None:
    path = Path(path)
    with naming(path):
        if not _is_replaceable(path):
            path.write_bytes(content)
            return
        draft = _draft(path)
        try:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())  # A network file system may tell only now that it is full.
            with suppress(OSError):  # There may be no file yet, or no modes on this file system.
                shutil.copymode(path, draft)
            draft.replace(path.resolve())
        finally:
            draft.unlink(missing_ok=True)


def instance_text(problem: Problem) -> str:
    """A problem's numbers in a layout that can be read in one way only."""
    if isinstance(problem, Shop):
        raise InputError("a general shop cannot be written in the layout of a research file")
    if words := variant_words(problem):
        raise InputError(f"a flow shop with {', '.join(words)} cannot be written in the layout of a plain one")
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


def _holds_other_data(path: Path) -> bool:
    """Whether a file has a table or rows of numbers, but no schedule. Most likely it is the instance itself."""
    if path.suffix.lower() == ".xlsx":
        return path.stat().st_size > 0 and not _is_plan_workbook(path)
    with suppress(InputError):
        text, _ = decode(read_bytes(path))
        if _AS_WRITTEN_HERE.match(text[:1000]):
            return False
        if (family := sniff.family(text)) == "research":
            return True
        if family == "json":
            document = parse_json(text)
            records = document.get("schedule") if isinstance(document, dict) else document
            first = records[0] if isinstance(records, list) and records else None
            headings = list(first) if isinstance(first, dict) else []
        else:
            headings = from_csv(text).header
        roles = set(map(role, headings))
        return not ("start" in roles and roles & {"job", "identity"}) or "time" in roles
    return False


def _is_plan_workbook(path: Path) -> bool:
    """Not if the user has added a sheet, which would be lost."""
    with suppress(CalamineError), CalamineWorkbook.from_path(path) as book:
        return set(book.sheet_names) == {BY_MACHINE, BY_ORDER}
    return False


def _is_replaceable(path: Path) -> bool:
    """Devices and pipes, such as /dev/stdout, are written in place."""
    return path.is_file() or not path.exists()


def _draft(path: Path) -> Path:
    return path.resolve().with_name(f".{path.name[:100]}.{os.getpid()}.tmp")
