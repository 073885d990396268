"""The layouts of research files: the shape that each gives a block's rows, and the shop that it reads from them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from coop.errors import InputError
from coop.formats.research.blocks import Block, Row, numbers
from coop.formats.shop_data import ShopData
from coop.formats.text import LineError, at_line, quoted
from coop.problems.problem import check_size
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


def _pairs(rows: Sequence[Row], size: Size) -> ShopData:
    counts, decimals = numbers(rows)
    lines = np.repeat([row.line for row in rows], [row.width // 2 for row in rows])
    machine, time = counts[::2], counts[1::2]
    # Some files pad short routes with pairs of -1.
    real = (machine != -(10**decimals)) | (time != -(10**decimals))
    _, lengths = np.unique(lines[real], return_counts=True)
    if len(lengths) < len(rows):
        raise LineError(int(np.setdiff1d(lines, lines[real])[0]), "this job has no operations")
    return routed(size, lengths, Ticks(machine[real], decimals), Ticks(time[real], decimals), lines[real], lines[real])


def _matrices(rows: Sequence[Row], size: Size) -> ShopData:
    time_lines, machine_lines = np.repeat([row.line for row in rows], size.machines).reshape(2, -1)
    time, machine = numbers(rows[: size.jobs]), numbers(rows[size.jobs :])
    return routed(size, np.full(size.jobs, size.machines), machine, time, machine_lines, time_lines)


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
    "pairs-due": Layout("machine-time pairs, then a due date", lambda n, m, _: [2 * m + 1] * n, _due_column(_pairs)),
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
    "matrices": Layout("a times matrix, then a machines matrix", lambda n, m, _: [m] * 2 * n, _matrices),
    "reentrant": Layout("a row per job, level by level", lambda n, m, levels: [m * levels] * n, _reentrant),
}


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
