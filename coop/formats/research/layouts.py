"""The layouts of research files: the shape that each gives a block's rows, and the shop that it reads from them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from coop.errors import InputError, LineError
from coop.formats.research.blocks import Block, Row, numbers
from coop.formats.shop_data import ShopData
from coop.formats.text import at_line, counts_up
from coop.messages import counted, quoted
from coop.problems.problem import MAX_JOBS, check_size
from coop.problems.ticks import Integers, Ticks, from_ticks


class Size(NamedTuple):
    jobs: int
    machines: int
    levels: int


def read_size(block: Block) -> Size:
    sizes = block.sizes
    with at_line(block.header.line):
        if not sizes:
            raise InputError(f"expected the numbers of jobs and machines, not {quoted(block.header.text)}")
        jobs, machines = sizes[:2]
        levels = sizes[2] if len(sizes) == 3 and sizes[2] > 0 else 1
        check_size(jobs, jobs * machines * (levels if "levels" in block.caption else 1))
        if machines > max(MAX_JOBS, sum(row.width for row in block.rows)):
            raise InputError(f"the header gives {machines:,} machines, far more than the file has numbers for")
    return Size(jobs, machines, levels)


Reader = Callable[[Sequence[Row], Size], ShopData]


class Layout(NamedTuple):
    description: str
    widths: Callable[[int, int, int], list[int]]  # Of each row, given jobs, machines and levels.
    read: Reader


def job_rows(rows: Sequence[Row], size: Size) -> ShopData:
    return ShopData.in_line("", _times(rows, matrix(rows)))


def _machine_rows(rows: Sequence[Row], size: Size) -> ShopData:
    times = _times(rows, matrix(rows))
    return ShopData.in_line("", Ticks(times.counts.T, times.decimals))


def _reentrant(rows: Sequence[Row], size: Size) -> ShopData:
    return ShopData.in_line("", _times(rows, matrix(rows)), size.levels)


def _pairs(rows: Sequence[Row], size: Size, either_way: bool = True) -> ShopData:
    counts, decimals = numbers(rows)
    lines = np.repeat([row.line for row in rows], [row.width // 2 for row in rows])
    machine, time = counts[::2], counts[1::2]
    # Some files pad short routes with pairs of -1.
    real = (machine != -(10**decimals)) | (time != -(10**decimals))
    _, lengths = np.unique(lines[real], return_counts=True)
    if len(lengths) < len(rows):
        raise LineError(int(np.setdiff1d(lines, lines[real])[0]), "this job has no operations")
    first, second = Ticks(machine[real], decimals), Ticks(time[real], decimals)
    return (_routed_either_way if either_way else routed)(size, lengths, first, second, lines[real], lines[real])


def _matrices(rows: Sequence[Row], size: Size) -> ShopData:
    time_lines, machine_lines = np.repeat([row.line for row in rows], size.machines).reshape(2, -1)
    time, machine = numbers(rows[: size.jobs]), numbers(rows[size.jobs :])
    return _routed_either_way(size, np.full(size.jobs, size.machines), machine, time, machine_lines, time_lines)


def _routed_either_way(
    size: Size, lengths: Integers, machine: Ticks, time: Ticks, machine_lines: Integers, time_lines: Integers
) -> ShopData:
    """The machines and the times may have changed places, if only those in the place of the times are routes."""
    try:
        return routed(size, lengths, machine, time, machine_lines, time_lines)
    except InputError:
        if size.machines < 2 or not are_routes(time, size):
            raise
    shop = routed(size, lengths, time, machine, time_lines, machine_lines)
    shop.layout = f", but the other way round{shop.layout}"
    return shop


def are_routes(numbers: Ticks, size: Size) -> bool:
    """Whether, taken as machines, they lead every job to each machine once."""
    if numbers.counts.size != size.jobs * size.machines:
        return False
    visits = np.sort(numbers.counts.reshape(size.jobs, -1))
    return any((visits == (np.arange(size.machines) + first) * 10**numbers.decimals).all() for first in (0, 1))


def _numbered(read: Reader) -> Reader:
    def without_numbers(rows: Sequence[Row], size: Size) -> ShopData:
        parts = [(row, row.text.split(None, 1)) for row in rows]
        _check_numbering([row._replace(text=number) for row, (number, _) in parts])
        return read([row._replace(text=rest, width=row.width - 1) for row, (_, rest) in parts], size)

    return without_numbers


def _job_lines(rows: Sequence[Row], size: Size) -> ShopData:
    """Each job has its number on a line of its own, perhaps its due date on the next, and then its times."""
    lines = len(rows) // size.jobs
    _check_numbering(rows[::lines])
    shop = job_rows(rows[lines - 1 :: lines], size)
    shop.due_dates = numbers(rows[1::lines]) if lines == 3 else None
    return shop


def _check_numbering(rows: Sequence[Row]) -> None:
    if not counts_up([row.text for row in rows], least=1):
        raise LineError(rows[0].line, f"the {counted(len(rows), 'job')} must be numbered in order, from 0 or from 1")


def _due_column(read: Reader) -> Reader:
    def with_due_dates(rows: Sequence[Row], size: Size) -> ShopData:
        parts = [(row, row.text.rsplit(None, 1)) for row in rows]
        shop = read([row._replace(text=times, width=row.width - 1) for row, (times, _) in parts], size)
        shop.due_dates = numbers([row._replace(text=due) for row, (_, due) in parts])
        return shop

    return with_due_dates


def _due_line(read: Reader, first: bool) -> Reader:
    def with_due_dates(rows: Sequence[Row], size: Size) -> ShopData:
        shop = read(rows[1:] if first else rows[:-1], size)
        shop.due_dates = numbers([rows[0 if first else -1]])
        return shop

    return with_due_dates


LAYOUTS = {
    "job-rows": Layout("a row per job", lambda n, m, _: [m] * n, job_rows),
    "machine-rows": Layout("a row per machine", lambda n, m, _: [n] * m, _machine_rows),
    "pairs": Layout("machine-time pairs", lambda n, m, _: [2 * m] * n, _pairs),
    "job-rows-due": Layout("a row per job, ending in its due date", lambda n, m, _: [m + 1] * n, _due_column(job_rows)),
    # The other way round, these would be numbered pairs.
    "pairs-due": Layout(
        "machine-time pairs, then a due date",
        lambda n, m, _: [2 * m + 1] * n,
        _due_column(partial(_pairs, either_way=False)),
    ),
    "due-job-rows": Layout(
        "a line of due dates, then a row per job", lambda n, m, _: [n] + [m] * n, _due_line(job_rows, first=True)
    ),
    "due-machine-rows": Layout(
        "a line of due dates, then a row per machine",
        lambda n, m, _: [n] * (m + 1),
        _due_line(_machine_rows, first=True),
    ),
    "due-pairs": Layout(
        "a line of due dates, then machine-time pairs", lambda n, m, _: [n] + [2 * m] * n, _due_line(_pairs, first=True)
    ),
    "job-rows-then-due": Layout(
        "a row per job, then a line of due dates", lambda n, m, _: [m] * n + [n], _due_line(job_rows, first=False)
    ),
    "machine-rows-then-due": Layout(
        "a row per machine, then a line of due dates",
        lambda n, m, _: [n] * (m + 1),
        _due_line(_machine_rows, first=False),
    ),
    "numbered-job-rows": Layout(
        "a row per job, starting with its number", lambda n, m, _: [m + 1] * n, _numbered(job_rows)
    ),
    "numbered-pairs": Layout(
        "a job's number, then machine-time pairs", lambda n, m, _: [2 * m + 1] * n, _numbered(_pairs)
    ),
    "job-lines": Layout("two lines per job: its number and its times", lambda n, m, _: [1, m] * n, _job_lines),
    "job-lines-due": Layout(
        "three lines per job: its number, due date and times", lambda n, m, _: [1, 1, m] * n, _job_lines
    ),
    "matrices": Layout("a times matrix, then a machines matrix", lambda n, m, _: [m] * 2 * n, _matrices),
    "reentrant": Layout("a row per job, level by level", lambda n, m, levels: [m * levels] * n, _reentrant),
}


def read_layout(name: str, rows: Sequence[Row], size: Size) -> ShopData:
    shop = LAYOUTS[name].read(rows, size)
    shop.layout = LAYOUTS[name].description + shop.layout
    return shop


def matrix(rows: Sequence[Row]) -> Ticks:
    counts, decimals = numbers(rows)
    return Ticks(counts.reshape(len(rows), -1), decimals)


def _times(rows: Sequence[Row], times: Ticks) -> Ticks:
    refuse_negative(times, np.repeat([row.line for row in rows], times.counts.shape[1]))
    return times


def refuse_negative(times: Ticks, lines: Integers) -> None:
    if times.counts.min() < 0:
        at = (times.counts < 0).argmax()
        raise LineError(lines[at], f"the time {from_ticks(int(times.counts.flat[at]), times.decimals)} is negative")


def routed(
    size: Size, lengths: Integers, machine: Ticks, time: Ticks, machine_lines: Integers, time_lines: Integers
) -> ShopData:
    whole, fraction = np.divmod(machine.counts, 10**machine.decimals)
    first = 0 if (whole == 0).sum() >= max(1, (whole == size.machines).sum()) else 1
    wrong = (fraction != 0) | (whole < first) | (whole >= first + size.machines)
    if wrong.any():
        at = wrong.argmax()
        number = from_ticks(machine.counts[at], machine.decimals)
        raise LineError(
            machine_lines[at], f"there is no machine {number}: they run from {first} to {first + size.machines - 1}"
        )
    refuse_negative(time, time_lines)
    return ShopData(f", machines from {first}", size.machines, lengths, whole - first, time)
