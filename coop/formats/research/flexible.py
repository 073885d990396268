"""The research layouts with a choice of machines: flexible job shops and hybrid flow shops."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from coop.errors import InputError, LineError
from coop.formats.research.blocks import Block, Row, numbers
from coop.formats.research.layouts import Size, job_rows, read_size, routed
from coop.formats.shop_data import ShopData
from coop.formats.text import at_line
from coop.messages import counted
from coop.problems import Machine
from coop.problems.problem import MAX_JOBS, check_size
from coop.problems.ticks import Ticks


def _fjs(rows: Sequence[Row], size: Size) -> ShopData:
    """A row gives a job's number of operations, then for each its number of machines and their machine-time pairs."""
    if len(rows) != size.jobs:
        raise LineError(rows[-1].line, f"{counted(len(rows), 'row')}, where the header gives {size.jobs} jobs")
    with at_line(rows[0].line):
        check_size(size.jobs, size.machines)
    counts, decimals = numbers(rows)
    starts = np.cumsum([0, *(row.width for row in rows)]).tolist()
    routes = [
        _pair_places(row, counts[at : at + row.width].tolist(), decimals) for row, at in zip(rows, starts, strict=False)
    ]
    operations = [[at + start for at in pairs] for route, start in zip(routes, starts, strict=False) for pairs in route]
    pairs = np.concatenate(operations)
    lengths = np.array([sum(map(len, route)) for route in routes])
    lines = np.repeat([row.line for row in rows], lengths)
    shop = routed(size, lengths, Ticks(counts[pairs], decimals), Ticks(counts[pairs + 1], decimals), lines, lines)
    if len(pairs) > len(operations):
        shop.operation = np.repeat(np.arange(len(operations)), list(map(len, operations)))
    return shop


def _pair_places(row: Row, counts: list[int], decimals: int) -> list[range]:
    """For each operation, where in the row its pairs begin."""

    def how_many(at: int, what: str) -> int:
        if at >= len(counts):
            raise LineError(row.line, f"the row ends before {what}")
        count, fraction = divmod(counts[at], 10**decimals)
        if fraction or count < 1:
            raise LineError(row.line, f"{what} must be a whole number above 0, not {row.text.split()[at]}")
        return count

    places, at = [], 1
    for operation in range(1, how_many(0, "the number of operations") + 1):
        end = at + 1 + 2 * how_many(at, f"the number of machines for operation {operation}")
        if end > len(counts):
            raise LineError(row.line, f"the row ends within operation {operation}")
        places.append(range(at + 1, end, 2))
        if len(set(counts[at + 1 : end : 2])) < len(places[-1]):
            raise LineError(row.line, f"operation {operation} lists a machine twice")
        at = end
    if at < len(counts):
        raise LineError(row.line, f"the row goes on after its {counted(len(places), 'operation')}")
    return places


def wrapped_fjs(block: Block) -> ShopData | None:
    """The flexible job shop whose jobs each run over several lines, if the rows are one."""
    rows: list[Row] = []
    tokens: list[str] = []
    at = done = 0  # Where the next operation begins, and how many came before.
    for row in block.rows:
        tokens += row.text.split()
        if not row.plain or max(map(len, row.text.split())) > 18:
            return None
        while done < int(tokens[0]) and at + 1 < len(tokens):
            at, done = at + 1 + 2 * int(tokens[at + 1]), done + 1
        if done == int(tokens[0]) and at + 1 == len(tokens):
            rows.append(Row(row.line, " ".join(tokens), len(tokens), True))
            tokens, at, done = [], 0, 0
    with suppress(InputError):
        if not tokens and len(rows) < len(block.rows) and are_fjs_rows(rows):
            return read_flexible(replace(block, rows=rows), "fjs")
    return None


def are_fjs_rows(rows: Sequence[Row]) -> bool:
    """Whether most rows count their own operations and machines rightly, and too often for that to be chance."""
    routes, sample = [], rows[:20]
    for row in sample:
        with suppress(InputError):
            counts, decimals = numbers([row])
            routes.append(_pair_places(row, counts.tolist(), decimals))
    return 2 * len(routes) >= len(sample) and sum(map(len, routes)) > len(routes) + 1


def _operation_rows(rows: Sequence[Row], size: Size) -> ShopData:
    """A line with each job's number of operations, then a row for each with its time on every machine, or else 0."""
    steps, decimals = numbers(rows[:1])
    if decimals or len(steps) != size.jobs or steps.min() < 1 or steps.sum(dtype=float) != len(rows) - 1:
        raise LineError(rows[0].line, f"expected how many of the rows below belong to each of {size.jobs} jobs")
    _check_widths(rows[1:], size.machines, "machine")
    times, decimals = job_rows(rows[1:], size).time
    operation, machine = times.reshape(-1, size.machines).nonzero()
    if len(idle := np.setdiff1d(np.arange(len(rows) - 1), operation)):
        raise LineError(rows[idle[0] + 1].line, "no machine has a time for this operation")
    lengths = np.bincount(np.repeat(np.arange(size.jobs), steps)[operation])
    shop = ShopData("", size.machines, lengths, machine, Ticks(times[times > 0], decimals))
    shop.operation = operation if len(operation) >= len(rows) else None
    return shop


def _check_widths(rows: Sequence[Row], width: int, noun: str) -> None:
    for row in rows:
        if row.width != width:
            raise LineError(row.line, f"{counted(row.width, 'number')} for {counted(width, noun)}")


def _hybrid(rows: Sequence[Row], size: Size) -> ShopData:
    """A line with each stage's number of identical machines, then a row of times per job."""
    _check_widths(rows, size.machines, "stage")
    if len(rows) != size.jobs + 1:
        raise LineError(rows[-1].line, f"expected a line of machines, then a row for each of {size.jobs} jobs")
    counts, decimals = numbers(rows[:1])
    if decimals or counts.min() < 1 or counts.sum(dtype=float) > MAX_JOBS:
        raise LineError(rows[0].line, f"a stage has a whole number of machines, from 1 to {MAX_JOBS:,} in all")
    with at_line(rows[0].line):
        check_size(size.jobs, size.jobs * int(counts.sum()))  # Each machine is a way to run its stage.
    shop = job_rows(rows[1:], size)
    shop.machine_names = [f"Stage {stage + 1}" for stage in range(size.machines)]
    stages = np.repeat(shop.machine_names, counts).tolist()
    shop.plant = [Machine(str(number), centre=stage) for number, stage in enumerate(stages, 1)]
    return shop


# Unlike the other layouts, these are not told by the lengths of their rows alone.
FLEXIBLE_LAYOUTS = {
    "fjs": ("a flexible job shop", _fjs),
    "operation-rows": ("each job's number of operations, then a row per operation", _operation_rows),
    "hybrid": ("each stage's machines, then a row per job", _hybrid),
}


def read_flexible(block: Block, name: str) -> ShopData:
    if block.labels.keys() - {"times", "machines"} or not block.rows:
        raise LineError(block.header.line, f"the layout {name} has rows of numbers after its header, and no sections")
    description, read = FLEXIBLE_LAYOUTS[name]
    shop = read(block.rows, read_size(block))
    shop.layout = description + shop.layout
    return shop


def flexible_readings(block: Block) -> dict[str, ShopData]:
    shops = {}
    for name in FLEXIBLE_LAYOUTS:
        with suppress(InputError):
            shops[name] = read_flexible(block, name)
    return shops


def likely_readings(block: Block) -> dict[str, ShopData]:
    """A flow shop with a row too many would fit as hybrid, but for its unlikely numbers of machines."""
    shops = flexible_readings(block)
    if "hybrid" in shops and not 1 < numbers(block.rows[:1]).counts.max() < block.sizes[0]:
        del shops["hybrid"]
    return shops


def is_fjs(block: Block, suffix: str) -> bool:
    """By its rows; by the file's name; or by a third number in the header, an operation's mean number of machines."""
    if block.has_header and are_fjs_rows(block.rows):
        return True
    tokens = block.header.text.split()
    if suffix != ".fjs" and not (len(tokens) == 3 and block.sizes):
        return False
    shop = flexible_readings(block).get("fjs")
    if shop is None:  # Then it is a damaged one, unless its rows are as even as those of other layouts.
        return len({row.width for row in block.rows}) > 1 and (suffix == ".fjs" or "." in tokens[2])
    flexibility = 1 if shop.operation is None else len(shop.operation) / (shop.operation[-1] + 1)
    return suffix == ".fjs" or ("." in tokens[2] and abs(float(tokens[2]) - flexibility) < 0.1)
