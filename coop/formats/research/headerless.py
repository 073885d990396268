"""Matrices with no header above them, whose shape alone gives the numbers of jobs and machines."""

from contextlib import suppress

from coop.errors import InputError, LineError
from coop.formats.research.blocks import Block, Row
from coop.formats.research.flexible import are_fjs_rows
from coop.formats.research.layouts import Size, are_routes, read_layout
from coop.formats.shop_data import ShopData
from coop.formats.text import at_line, counts_up
from coop.problems.problem import check_size
from coop.problems.ticks import Ticks

_WITH_ROUTES = ("pairs", "numbered-pairs", "matrices")


def headerless_readings(block: Block, format: str | None) -> dict[str, ShopData]:
    """Those that fit. Two columns are too like a header over damaged rows."""
    rows = [block.header, *block.rows]
    height, width = len(rows), block.header.width
    if block.labels or width < 3 or any(row.width != width for row in rows):
        return {}
    with at_line(block.header.line):
        check_size(1, height * width)
    if format is None and are_fjs_rows(rows):
        raise LineError(rows[0].line, "a flexible job shop needs a first line with its numbers of jobs and machines")
    if format is None and height == 1 and counts_up(sorted(rows[0].text.split(), key=lambda text: text.zfill(9)), 5):
        raise LineError(rows[0].line, "this looks like a sequence of jobs, and not like their times")

    sizes = {"job-rows": (height, width), "machine-rows": (width, height)}
    sizes |= {"numbered-pairs" if width % 2 else "pairs": (height, width // 2)}
    sizes |= {"matrices": (height // 2, width)} if height % 2 == 0 else {}
    sizes |= {"numbered-job-rows": (height, width - 1)} if height > 2 or format else {}
    if format:
        return {format: _read(format, rows, *sizes[format])} if format in sizes else {}
    shops = {"job-rows": _read("job-rows", rows, *sizes.pop("job-rows"))}
    for name, size in sizes.items():
        with suppress(InputError):
            shops[name] = _read(name, rows, *size)
    # Numbers that lead every job to each machine are no times.
    routed = {name: shop for name, shop in shops.items() if name in _WITH_ROUTES and _visits_all(shop)}
    return routed or shops


def _read(name: str, rows: list[Row], jobs: int, machines: int) -> ShopData:
    shop = read_layout(name, rows, Size(jobs, machines, 1))
    shop.layout += ", with no header"
    return shop


def _visits_all(shop: ShopData) -> bool:
    size = Size(len(shop.lengths), shop.machines, 1)
    return min(size.jobs, size.machines) > 1 and are_routes(Ticks(shop.machine, 0), size)
