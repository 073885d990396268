"""Evens out how people lay out a table: a row of units, remarks below it, and a date beside its time of day."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from coop.formats.dates import CLOCK, is_date
from coop.formats.numerals import is_numeric, rough_number
from coop.formats.tables.durations import durations_to_numbers, names_machines
from coop.formats.tables.headings import OF_JOBS, TIMED, role, suggests, unit, words
from coop.formats.tables.keys import SUMMARY, first_column, naming_columns
from coop.formats.tables.table import NOT_USED, Table
from coop.formats.tables.units import add_shown_units, measure, with_unit
from coop.messages import listed, quoted

# What a workbook's reader puts in place of such a formula.
UNCALCULATED = "(a formula that was never calculated)"
RECALCULATE = "a formula was never calculated; open the workbook in a spreadsheet, recalculate it and save it"

_NAMES = ("job", "order", "product", "machine", "centre", "step", "from", "to")
_SHOP_DATA = (*OF_JOBS, *TIMED, *_NAMES, "count", "size", "start", "end", "date")
_MOST_TOTALS = 5
_PLAIN = re.compile(r"[0-9]*([.,][0-9]{1,2})?")


class Looks(NamedTuple):
    """What a sheet shows besides the values of its cells."""

    units: Mapping[int, Mapping[int, str]]  # Those in number formats, by column and line.
    merged_widths: Mapping[int, int]  # By line.


def tidied(table: Table, looks: Looks | None = None) -> Table:
    _blank_uncalculated(table)
    if looks:
        table = _without_section_titles(table, looks.merged_widths)
        add_shown_units(table, looks.units)
    table = _with_units_in_headings(_without_footer(table))
    _join_dates_and_times(table)
    durations_to_numbers(table)
    _doubt_totals(table)
    return table


def _row(table: Table, row: int) -> list[str]:
    return [cells[row] for cells in table.columns]


def _blank_uncalculated(table: Table) -> None:
    """A total or a remark may lack its value, but the shop's own data may not."""
    if UNCALCULATED in table.header:
        raise table.error(None, RECALCULATE)
    may_be_wide = not any(
        suggests(heading, what) for heading in table.header for what in ("machine", "centre", "order")
    )
    for heading, cells in zip(table.header, table.columns, strict=True):
        if UNCALCULATED not in cells:
            continue
        is_data = any(suggests(heading, meaning) for meaning in _SHOP_DATA) or (may_be_wide and not role(heading))
        for row, name in enumerate(table.columns[first_column(table)] if is_data else ()):
            if cells[row] == UNCALCULATED and not SUMMARY.fullmatch(name):
                raise table.error(row, f"under {quoted(heading)}, {RECALCULATE}")
        cells[:] = ["" if cell == UNCALCULATED else cell for cell in cells]
        table.notes.append(f"under {quoted(heading)}, formulas that were never calculated are read as empty")


def _without_section_titles(table: Table, merged_widths: Mapping[int, int]) -> Table:
    """A text that is merged across the table. If the row below has no name, it may be that row's."""
    names, width = table.columns[first_column(table)], max(2, sum(map(bool, table.header)))
    titles = {
        row: names[row]
        for row, line in enumerate(table.lines[:-1])
        if merged_widths.get(line, 0) >= width and names[row + 1] and sum(map(bool, _row(table, row))) == 1
    }
    if not titles:
        return table
    table.notes.append(f"merged rows are taken for titles, and {NOT_USED}: {listed(list(titles.values()))}")
    return table.take([row for row in range(len(names)) if row not in titles])


def _doubt_totals(table: Table) -> None:
    """A row named Total is dropped later, but may be a job if it adds up neither all rows, nor a group of them."""
    names = table.columns[naming_columns(table)[0]]
    summaries = set(filter(SUMMARY.fullmatch, set(names)))
    totals = [row for row, name in enumerate(names) if name.casefold() in ("total", "sum", "summe", "gesamt")]
    others = [row for row, name in enumerate(names) if name not in summaries] if totals else []
    amounts = [cells for cells in table.columns if others and all(map(_PLAIN.fullmatch, set(cells)))]
    for row in totals[:_MOST_TOTALS]:
        last = max((above for above in range(row) if names[above] in summaries), default=-1)
        groups = [others, [other for other in others if last < other < row]]
        labels = (cells for cells in table.columns if cells[row] and not is_numeric(cells[row]))
        groups += [[other for other in others if cells[other] == cells[row]] for cells in labels]
        given = [cells for cells in amounts if rough_number(cells[row])]
        ratios = (
            sum(rough_number(cells[other]) for other in group) / rough_number(cells[row])
            for cells in given
            for group in groups
        )
        if given and not any(abs(ratio - 1) < 0.01 for ratio in ratios):
            table.notes.append(
                f"the plan may be wrong: {table.unit} {table.lines[row]}, {quoted(names[row])}, is {NOT_USED}, "
                "but is not the sum of other rows; if it is a job, give it another name"
            )
            return


def _without_footer(table: Table) -> Table:
    """A lone sentence after an empty row is a remark. Anything less clear may be a job that lacks its times."""
    end = len(table.lines)
    while end > 1 and len(cells := list(filter(None, _row(table, end - 1)))) == 1 and _is_sentence(cells[0]):
        end -= 1
    if end == len(table.lines) or table.lines[end] == table.lines[end - 1] + 1:
        return table
    table.notes.append(
        f"{table.unit} {table.lines[end]}, {quoted(max(_row(table, end)))}, is taken for a remark, and not used"
    )
    return table.take(range(end))


def _is_sentence(cell: str) -> bool:
    return cell.count(" ") > 1 and not is_numeric(cell) and not is_date(cell)


def _with_units_in_headings(table: Table) -> Table:
    # A heading with no unit may be merged over both rows.
    pairs = zip(table.header, _row(table, 0), strict=True)
    units = ["" if cell == heading else cell.strip("()[]") for heading, cell in pairs]
    under_units = [cells[1:2] for name, cells in zip(units, table.columns, strict=True) if measure(f"({name})").name]
    is_units = under_units and all(cells and is_numeric(cells[0]) for cells in under_units)
    if not is_units or (units[0] and not unit(f"({units[0]})")) or re.search(r"\d", "".join(units)):
        return table
    table.header = [
        with_unit(heading, name) if name else heading for heading, name in zip(table.header, units, strict=True)
    ]
    return table.take(range(1, len(table.lines)))


def _join_dates_and_times(table: Table) -> None:
    """Makes one column of two such as "Due date" and "Due time"."""
    headings = [" ".join(words(heading)).casefold() for heading in table.header]
    for day in reversed([at for at, heading in enumerate(headings) if heading.endswith(" date")]):
        # Beside a machine, a bare "Time" is that of the step.
        partners = [headings[day].removesuffix("date") + "time", *["time"] * (not names_machines(table))]
        if day + 1 == len(headings) or headings[day + 1] not in partners:
            continue
        pairs = list(zip(table.columns[day], table.columns[day + 1], strict=True))
        if all(not time or (is_date(date) and re.fullmatch(CLOCK, time.lower())) for date, time in pairs):
            table.columns[day : day + 2] = [[f"{_bare(date)} {time}" if time else _bare(date) for date, time in pairs]]
            del table.header[day + 1]
    if (dates := table.guess("date")) is not None:  # The times of day are in other columns, such as From and To.
        table.columns[dates] = list(map(_bare, table.columns[dates]))


def _bare(date: str) -> str:
    return re.sub(r"[ T]00:00(:00)?$", "", date)
