"""Decides which layout a block of numbers is in. It tries them all, and never picks between two that fit."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from coop.catalogue import published
from coop.errors import InputError, LineError
from coop.formats.posing import pose
from coop.formats.research.blocks import Block, Row, numbers
from coop.formats.research.captions import is_setting
from coop.formats.research.flexible import (
    FLEXIBLE_LAYOUTS,
    flexible_readings,
    is_fjs,
    likely_readings,
    read_flexible,
    wrapped_fjs,
)
from coop.formats.research.header import with_whole_header
from coop.formats.research.headerless import headerless_readings
from coop.formats.research.layouts import LAYOUTS, Size, read_layout, read_size
from coop.formats.research.open_shops import is_published_open_shop, names_open_shop
from coop.formats.research.sections import Sections, add_sections, split_sections
from coop.formats.shop_data import ShopData
from coop.formats.statements import mentions_rule, title_statements
from coop.formats.text import at_line, counts_up
from coop.messages import counted, quoted
from coop.problems import Feature

_A_CAPTION = "a caption such as 'Due dates' or 'Transport times'"
_NO_OPEN_SHOPS = "an open shop, whose jobs visit the machines in any order, is not supported"


def read_block(block: Block, kind: str | None, format: str | None, file_name: str = "") -> ShopData:
    """The file's name only tells what kind of shop it is, where the numbers cannot."""
    suffix = "." + file_name.lower().rpartition(".")[2]
    if format is None:
        _refuse_unsupported(block, file_name, suffix)
    whole = with_whole_header(block)
    if format is None and (block.is_hybrid or is_fjs(whole, suffix)):
        format = "hybrid" if block.is_hybrid else "fjs"
    try:
        shop = read_flexible(whole, format) if format in FLEXIBLE_LAYOUTS else _read_plain(whole, kind, format)
    except InputError:
        if format not in (None, "fjs") or (wrapped := wrapped_fjs(block)) is None:
            raise
        shop, whole = wrapped, block
    shop.name = block.name
    _add_text(shop, whole)
    return shop


def _add_text(shop: ShopData, block: Block) -> None:
    """What the text says of the kind of shop, and a note for what may matter but is not understood."""
    shop.statements = [(Feature.FACTORIES, block.factories)] if block.factories else []
    unused = list(block.remarks)
    for row in (row for row in block.prose if 0 < len(row.text) < 200):
        with at_line(row.line):
            # With --format, the user may solve an open shop's numbers as another problem.
            found = [] if names_open_shop(row.text) else title_statements(row.text)
        shop.statements += found
        unused += [row] if not found and (is_setting(row.text) or mentions_rule(row.text)) else []
    shop.notes += [f"line {row.line}, {quoted(row.text)}, is not used" for row in unused[:5]]


def _refuse_unsupported(block: Block, file_name: str, suffix: str) -> None:
    if block.is_open_shop or names_open_shop(file_name):
        raise InputError(f"{_NO_OPEN_SHOPS}; if this is none, take those words out of the file and its name")
    if suffix == ".fjsw":
        raise InputError("a flexible job shop with workers is not supported")
    if block.is_appendix:
        raise LineError(
            block.header.line, f"these numbers are no whole instance; delete them, or give them {_A_CAPTION}"
        )


def _read_plain(block: Block, kind: str | None, format: str | None) -> ShopData:
    try:
        shops = _under_header(block, kind, format)
    except InputError:
        shops = (likely_readings(block) if format is None else {}) or headerless_readings(block, format)
        if not shops:
            raise
    if any(map(is_published_open_shop, shops.values())):
        if format is None:
            raise InputError(f"these are the times of one of Taillard's open shops; {_NO_OPEN_SHOPS}")
        shops[format].notes.append("these are the times of one of Taillard's open shops, which is another problem")
    if format is not None:
        return shops[format]
    _refuse_numbering(shops, block)
    _refuse_other_caption(shops, block)
    shop = _settle(shops, block)
    if shops.keys() == {"job-rows"} and shop.machines > len(shop.lengths):
        shop = _with_header_checked(shop, block)
    if shop.levels == 1 and len(block.sizes) == 3 and block.has_header and 1 < block.sizes[2] < len(shop.lengths):
        shop.notes.append(f"the header's third number is not used; for factories, pass --factories {block.sizes[2]}")
    shop.notes += [f"the numbers also fit {_options([name])}" for name in likely_readings(block).keys() - shops]
    return shop


def _under_header(block: Block, kind: str | None, format: str | None) -> dict[str, ShopData]:
    size = read_size(block)
    rows, sections = split_sections(block, size)
    names = [format] if format else _candidates(block, size, sections)
    expected = {name: LAYOUTS[name].widths(*size) for name in names}
    widths = [row.width for row in rows]
    fitting = [name for name in names if expected[name] == widths]
    is_asked = kind in ("job", "general") or format == "pairs"
    is_uneven = not fitting and "pairs" in names and _uneven_routes(rows, size, is_asked)
    if is_uneven:
        fitting = ["pairs"]
    elif not fitting and names[-1] == "numbered-pairs" and len(rows) == size.jobs:
        fitting = names[-1:] if all(width % 2 and width > 1 for width in widths) else []
    if not fitting:
        numbers(rows)  # A word among the numbers is the likelier cause.
        closest = min(names, key=lambda name: _misfit(expected[name], widths))
        if "job-lines-due" in names and size.machines > 1 and widths.count(1) > size.jobs > 1:
            closest = "job-lines-due"
        raise _shape_error(block, rows, expected[closest], LAYOUTS[closest].description, size)

    shops, errors = {}, []
    for name in fitting:
        try:
            shops[name] = read_layout(name, rows, size)
        except InputError as error:
            errors.append(error)
    if not shops:
        raise errors[0]
    for shop in shops.values():
        add_sections(shop, sections, block)
    # Rows of any length would fit as uneven routes, so that layout has no claim over another.
    return shops | flexible_readings(block) if is_uneven and format is None else shops


def _candidates(block: Block, size: Size, sections: Sections) -> list[str]:
    """The layouts that the block's labels leave open."""
    if block.is_numbered and not block.labels:
        return ["numbered-job-rows", "numbered-pairs"]
    if "levels" in block.caption:
        return ["reentrant"]
    if "machines" in block.labels and (block.labels["machines"] or "times" in block.labels):
        return ["matrices"]
    names = [name for name in LAYOUTS if name != "reentrant" or size.levels > 1]
    if size.jobs < 3:  # Then any first column may happen to count up.
        names.remove("numbered-job-rows")
    if "setups" in sections.keys() - block.labels:
        return ["job-rows", "pairs"]
    if sections.keys() & {"reldue", "due"}:
        return [name for name in names if "due" not in name]
    if "due" in block.labels:
        is_last = block.labels["due"] > 0
        return [name for name in names if (name.endswith("then-due") if is_last else name.startswith("due"))]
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


def _misfit(expected: list[int], widths: list[int]) -> tuple[int, int]:
    """Of the layouts that the rows begin with, the longest is the closest."""
    faults = sum(a != b for a, b in zip(expected, widths, strict=False)) + (len(expected) != len(widths))
    return faults, -len(expected) if widths[: len(expected)] == expected else 0


def _shape_error(block: Block, rows: Sequence[Row], expected: list[int], layout: str, size: Size) -> LineError:
    reading = f"{counted(size.jobs, 'job')} on {counted(size.machines, 'machine')} as {layout}"
    for row, width in zip(rows, expected, strict=False):
        if row.width != width:
            uneven = layout == LAYOUTS["pairs"].description and row.width % 2 == 0
            remedy = "; if routes do differ in length, pass --problem job" if uneven else ""
            return LineError(row.line, f"{counted(row.width, 'number')}, where {reading} needs {width}{remedy}")
    if len(rows) > len(expected):
        remedy = f"if a section starts here, give it {_A_CAPTION}"
        return LineError(rows[len(expected)].line, f"a row too many: {reading} needs {len(expected)}; {remedy}")
    last = (rows or block.rows or [block.header])[-1]
    return LineError(last.line, f"the numbers end after {counted(len(rows), 'row')}; {reading} needs {len(expected)}")


def _settle(shops: dict[str, ShopData], block: Block) -> ShopData:
    first, *others = shops.values()
    if not others:
        return first
    problems = {name: pose(shop).problem for name, shop in shops.items()}
    if len({published.fingerprint(problem) for problem in problems.values()}) == 1:
        return first
    for name, problem in problems.items():
        if known := published.identify(problem):
            shops[name].layout += f", which makes it {known.name}"
            return shops[name]
    if "machine-rows" in shops and "times" in block.labels and "seed" in block.caption:
        return shops["machine-rows"]  # Taillard's own captions.
    if (block.factories or first.setup_matrices) and shops.keys() == {"job-rows", "machine-rows"}:
        return shops["job-rows"]  # As Naderi, Ruiz and Roshanaei give them.
    names = [*(shops | flexible_readings(block))]
    cause = f"these numbers can be read in {len(names)} ways; pass {_options(names)}"
    caveat = f", but only for a flow shop: {_NO_OPEN_SHOPS}" if "job-rows" in names else ""
    if not block.has_header:
        caveat += ". Other columns need headings, such as job,machine,time"
    raise LineError(block.header.line, cause + caveat)


def _refuse_numbering(shops: dict[str, ShopData], block: Block) -> None:
    """A column or a line that numbers the jobs gives the rows the shape of a layout with due dates."""
    due = [name for name in shops if "due" in name and name != "job-lines-due"]
    if not due or "due" in block.labels:
        return
    first_column = [row.text.split(None, 1)[0] for row in block.rows]
    for part, texts in ("column", first_column), ("row", block.rows[0].text.split()):
        if len(texts) == block.sizes[0] and counts_up(texts):
            numbered = [name for name in shops if name.startswith("numbered")]
            remedy = f"pass {_options(numbered)}" if numbered else "delete it"
            cause = f"the first {part} seems to number the jobs; {remedy}, or else pass {_options(due)}"
            raise LineError(block.rows[0].line, cause)


def _refuse_other_caption(shops: dict[str, ShopData], block: Block) -> None:
    """A last line with a number for each job would be taken for due dates, whatever a comment calls it."""
    comment = block.comments.get(len(block.rows) - 1, "")
    is_other = comment and not re.search(r"due|deadline|deliver|termin|fällig|\bd_?[ij]?\b", comment.lower())
    if is_other and "due" not in block.labels and all(name.endswith("then-due") for name in shops):
        raise LineError(
            block.rows[-1].line, f"{quoted(comment)} is not understood; delete this line, or give it {_A_CAPTION}"
        )


def _with_header_checked(shop: ShopData, block: Block) -> ShopData:
    """More machines than jobs is rare, and is just how a header `m n` over a row per machine looks."""
    is_settled = block.machines_first or "reldue" in block.labels or shop.setup_matrices
    if is_settled or published.identify(pose(shop).problem):
        return shop
    turned = read_layout("machine-rows", block.rows, Size(shop.machines, len(shop.lengths), 1))
    if known := published.identify(pose(turned).problem):
        turned.layout += f", under a header with the machines first, which makes it {known.name}"
        return turned
    shop.notes.append("there are more machines than jobs; if the header gives machines first, put a line '# m n' above")
    return shop


def _options(names: Iterable[str]) -> str:
    return " or ".join(f"--format {name} ({(LAYOUTS.get(name) or FLEXIBLE_LAYOUTS[name])[0]})" for name in names)
