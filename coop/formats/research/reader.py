"""Decides which layout a block of numbers is in. It tries them all, and never picks between two that fit."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from coop.catalogue import published
from coop.errors import InputError
from coop.formats.research.blocks import Block, Row, numbers
from coop.formats.research.layouts import LAYOUTS, Size, add_reldue
from coop.formats.shop_data import ShopData
from coop.formats.text import LineError, at_line, counted, counts_up, quoted
from coop.problems.problem import check_size


def read_block(block: Block, kind: str | None, format: str | None) -> ShopData:
    try:
        shops = _under_header(block, kind, format)
    except InputError:
        shops = _without_header(block, format)
        if not shops:
            raise
    if format is None:
        _refuse_numbering(shops, block)
    shop = _settle(shops, block)
    if format is None and shops.keys() == {"job-rows"} and shop.machines > len(shop.lengths):
        shop = _with_header_checked(shop, block)
    shop.name = block.name
    return shop


def _under_header(block: Block, kind: str | None, format: str | None) -> dict[str, ShopData]:
    size = _size(block)
    cut = block.labels.get("reldue", len(block.rows))
    rows, reldue = block.rows[:cut], block.rows[cut:]
    if block.labels.get("machines") == 0 and block.labels.get("times") == size.jobs:
        rows = rows[size.jobs :] + rows[: size.jobs]
    names = [format] if format else _candidates(block, size)
    expected = {name: LAYOUTS[name].widths(*size) for name in names}
    widths = [row.width for row in rows]
    fitting = [name for name in names if expected[name] == widths]
    if not fitting and "pairs" in names and _uneven_routes(rows, size, asked=kind == "job" or format == "pairs"):
        fitting = ["pairs"]
    if not fitting:
        numbers(rows)  # A word among the numbers is the likelier cause.
        closest = min(names, key=lambda name: _misfit(expected[name], widths))
        raise _shape_error(block, rows, expected[closest], LAYOUTS[closest].description, size)

    shops, errors = {}, []
    for name in fitting:
        try:
            shops[name] = _read(name, rows, size)
        except InputError as error:
            errors.append(error)
    if not shops:
        raise errors[0]
    if "reldue" in block.labels:
        if [row.width for row in reldue] != [4] * size.jobs:
            raise _shape_error(block, reldue, [4] * size.jobs, "a Reldue section", size)
        for shop in shops.values():
            add_reldue(shop, reldue)
    return shops


def _without_header(block: Block, format: str | None) -> dict[str, ShopData]:
    """A bare matrix. Two columns are too like a header over damaged rows."""
    rows = [block.header, *block.rows]
    if block.labels or block.header.width < 3 or any(row.width != block.header.width for row in rows):
        return {}
    with at_line(block.header.line):
        check_size(1, len(rows) * block.header.width)
    names = [name for name in ("job-rows", "machine-rows") if format in (None, name)]
    shops = {name: _read(name, rows, Size(0, 0, 1)) for name in names}
    for shop in shops.values():
        shop.layout += ", with no header"
    return shops


def _read(name: str, rows: Sequence[Row], size: Size) -> ShopData:
    shop = LAYOUTS[name].read(rows, size)
    shop.layout = LAYOUTS[name].description + shop.layout
    return shop


def _size(block: Block) -> Size:
    sizes = block.sizes
    with at_line(block.header.line):
        if not sizes:
            raise InputError(f"expected the numbers of jobs and machines, not {quoted(block.header.text)}")
        jobs, machines = sizes[:2]
        levels = sizes[2] if len(sizes) == 3 and sizes[2] > 0 else 1
        check_size(jobs, jobs * machines * (levels if "levels" in block.caption else 1))
    return Size(jobs, machines, levels)


def _candidates(block: Block, size: Size) -> list[str]:
    """The layouts that the block's labels leave open."""
    if "levels" in block.caption:
        return ["reentrant"]
    if "machines" in block.labels and (block.labels["machines"] or "times" in block.labels):
        return ["matrices"]
    names = [name for name in LAYOUTS if name != "reentrant" or size.levels > 1]
    if "reldue" in block.labels:
        return [name for name in names if "due" not in name]
    for label, rows_before in block.labels.items():
        if label.startswith(("due", "date")):
            return [name for name in names if (name.endswith("then-due") if rows_before else name.startswith("due"))]
    return names


def _uneven_routes(rows: Sequence[Row], size: Size, asked: bool) -> bool:
    """Whether rows of pairs that differ in length are a job shop's routes, and not a damaged table."""
    if len(rows) != size.jobs or any(row.width % 2 for row in rows):
        return False
    if asked:
        return True
    with suppress(InputError):
        shop = LAYOUTS["pairs"].read(rows, size)
        steps_back = np.delete(np.diff(shop.machine) <= 0, shop.lengths.cumsum()[:-1] - 1).any()
        odd_ones = size.jobs - np.bincount(shop.lengths).max()
        return bool(shop.levels > 1 or (steps_back and odd_ones > 1))
    return False


def _misfit(expected: list[int], widths: list[int]) -> int:
    return sum(a != b for a, b in zip(expected, widths, strict=False)) + (len(expected) != len(widths))


def _shape_error(block: Block, rows: Sequence[Row], expected: list[int], layout: str, size: Size) -> LineError:
    reading = f"{counted(size.jobs, 'job')} on {counted(size.machines, 'machine')} as {layout}"
    for row, width in zip(rows, expected, strict=False):
        if row.width != width:
            uneven = layout == LAYOUTS["pairs"].description and row.width % 2 == 0
            remedy = "; if routes do differ in length, pass --problem job" if uneven else ""
            return LineError(row.line, f"{counted(row.width, 'number')}, where {reading} needs {width}{remedy}")
    if len(rows) > len(expected):
        return LineError(rows[len(expected)].line, f"a row too many: {reading} needs {len(expected)}")
    last = (rows or block.rows or [block.header])[-1]
    return LineError(last.line, f"the numbers end after {counted(len(rows), 'row')}; {reading} needs {len(expected)}")


def _settle(shops: dict[str, ShopData], block: Block) -> ShopData:
    first, *others = shops.values()
    if not others:
        return first
    problems = {name: shop.reading().problem for name, shop in shops.items()}
    if len({published.fingerprint(problem) for problem in problems.values()}) == 1:
        return first
    for name, problem in problems.items():
        if known := published.identify(problem):
            shops[name].layout += f", which makes it {known.name}"
            return shops[name]
    if "machine-rows" in shops and "times" in block.labels and "seed" in block.caption:
        return shops["machine-rows"]  # Taillard's own captions.
    raise LineError(block.header.line, f"these numbers can be read in {len(shops)} ways; pass {_options(shops)}")


def _refuse_numbering(shops: dict[str, ShopData], block: Block) -> None:
    """A column or a line that numbers the jobs gives the rows the shape of a layout with due dates."""
    if not any("due" in name for name in shops) or any(label.startswith(("due", "date")) for label in block.labels):
        return
    first_column = [row.text.split(None, 1)[0] for row in block.rows]
    for part, texts in ("column", first_column), ("row", block.rows[0].text.split()):
        if len(texts) == block.sizes[0] and counts_up(texts):
            cause = f"the first {part} seems to number the jobs; delete it, or else pass {_options(shops)}"
            raise LineError(block.rows[0].line, cause)


def _with_header_checked(shop: ShopData, block: Block) -> ShopData:
    """More machines than jobs is rare, and is just how a header `m n` over a row per machine looks."""
    if block.machines_first or "reldue" in block.labels or published.identify(shop.reading().problem):
        return shop
    turned = _read("machine-rows", block.rows, Size(shop.machines, len(shop.lengths), 1))
    if known := published.identify(turned.reading().problem):
        turned.layout += f", under a header with the machines first, which makes it {known.name}"
        return turned
    shop.notes.append("there are more machines than jobs; if the header gives machines first, put a line '# m n' above")
    return shop


def _options(names: Iterable[str]) -> str:
    return " or ".join(f"--format {name} ({LAYOUTS[name].description})" for name in names)
