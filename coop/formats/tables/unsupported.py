"""Refuses the sheets and columns that state a rule which the plan could not keep."""

import re
from collections.abc import Callable, Iterable, Sequence

from coop.formats.numerals import is_numeric
from coop.formats.tables.advice import column_entry, columns_option, sheet_entry
from coop.formats.tables.headings import compiled, is_named_by_user, phrase, role, suggests
from coop.formats.tables.sheets import subject
from coop.formats.tables.table import BLANK, Table
from coop.formats.tables.usage import unused_columns
from coop.messages import quoted

_PINS = "steps that are pinned to a machine or a time"
_PROGRESS = "reports of progress"
_SHEETS = {
    _PINS: r"\b(pin(s|ned)?|fixed|frozen|locked|firm(ed)?|fixiert\w*|fixierung\w*)\b",
    _PROGRESS: r"\b(progress|wip|actuals?|started|running|confirmations?|rückmeldung\w*)\b",
}
_COLUMNS = {
    _PINS: "(is )?(pin|pinned|frozen|locked|fixiert)( (to|start|machine))?"
    "|((fixed|firm) (start|begin|end|machine)|must start)( .*)?",
    "workers and tools": "(setup )?needs|required (skill|tool|worker)s?|(skill|tool)s? (required|needed)",
    "steps that wait for other steps than the one before": "after (steps?|operations?)",
    "waits after a step": r"(wait(ing)?|cool(ing)?|cur(e|ing)|dry(ing)?) (time|hours|minutes|days)|(liege|warte)zeit",
    "lots that overlap": "transfer (batch|lot|quantity|qty)( size)?|send ahead (quantity|qty)|weitergabemenge",
    "steps that must not pause": "unbroken|uninterrupt\\w+",
    "work that pauses over a downtime": "pause",
}
_MAY_BE_REMARKS = ("pin", "frozen", "needs")
_RESOURCES = "skill|tool|worker|operator"
_PER_SEVERAL = "base (quantity|qty)|basismenge"
_NOTHING = re.compile(r"0+([.,:]0+)*|no|n|false|nein|none", re.IGNORECASE)


def refuse_named_pins(tables: Sequence[Table], may_give_routes: Callable[[Table], bool]) -> None:
    """Not a sheet such as "Fixed setups" or "Running times", nor a list of firm orders, nor the only routes."""
    for table in tables:
        named = next((what for what, pattern in _SHEETS.items() if compiled(pattern).search(phrase(table.name))), "")
        if not named or subject(table.name) not in ("", "orders", "machines", "routes") or _is_order_book(table):
            continue
        is_of_steps = _has_steps(table) or _has_machines(table)
        if table.guess("start") is not None or (is_of_steps and list(filter(may_give_routes, tables)) != [table]):
            _refuse(table, named)


def refuse_step_dates(table: Table, is_order_list: bool) -> None:
    """For a table beside the routes. Its starts are those of single steps if it has steps, or machines."""
    has_start = any(at is not None and table.has_digits(at) for at in map(table.guess, ("start", "release")))
    steps = [phrase(table.header[at]) for at in table.find_all("step")]
    if is_order_list:  # Its Pos is a line of the customer's order, and its Seq a rank.
        steps = [heading for heading in steps if not heading.startswith(("pos", "seq", "reihenfolge"))]
    # In Job, Line, Release, the date is the job's and the line a remark.
    is_of_jobs = is_order_list or (table.find_all("release") and not table.find_all("machine"))
    if has_start and (steps or (_has_machines(table) and not is_of_jobs)):
        _refuse(table, _PINS)


def _is_order_book(table: Table) -> bool:
    return table.guess("product") is not None and not _has_steps(table) and table.guess("start") is None


def _has_steps(table: Table) -> bool:
    return bool(table.find_all("step"))


def _has_machines(table: Table) -> bool:
    return table.guess("machine") is not None


def _refuse(table: Table, what: str) -> None:
    has_jobs = any(table.guess(name) is not None for name in ("job", "order", "identity"))
    if has_jobs and not is_named_by_user(table.name):
        raise table.error(
            None,
            f"{what} cannot be planned yet. To keep what has begun, replan with --start and --now; "
            f"to plan without this sheet, pass {columns_option({sheet_entry(table): 'ignore'})}",
        )


def stated_rule(table: Table, column: int) -> str:
    """What the column asks for that cannot be planned, or ""."""
    text = phrase(table.header[column])
    if text == "deadline" and any(other != column and any(table.columns[other]) for other in table.find_all("due")):
        what = "a deadline beside a due date"
    else:
        what = next((what for what, pattern in _COLUMNS.items() if compiled(pattern).fullmatch(text)), "")
    return what if what and not all(map(_NOTHING.fullmatch, set(table.columns[column]) - set(BLANK))) else ""


def _names(cells: Iterable[str]) -> set[str]:
    return {name.strip().casefold() for cell in set(cells) for name in cell.split(",") if not is_numeric(name)}


def _names_resources(cells: set[str], tables: Sequence[Table]) -> bool:
    """Whether any cell names a machine, a worker or a tool that the file lists."""
    names = _names(cells)
    return any(
        not names.isdisjoint(_names(column))
        for table in tables
        for heading, column in zip(table.header, table.columns, strict=True)
        if suggests(heading, "machine") or role(heading) == "identity" or re.search(_RESOURCES, phrase(heading))
    )


def refuse_unused_rules(tables: Sequence[Table], every_table: Sequence[Table]) -> None:
    """A heading that may just hold remarks is refused only if its cells bear it out. Otherwise it gets a warning."""
    for table in tables:
        for at in unused_columns(table):
            heading, cells = table.header[at], set(table.columns[at]) - set(BLANK)
            if re.fullmatch(_PER_SEVERAL, phrase(heading)) and any(
                not re.fullmatch("1([.,]0+)?", cell) for cell in cells
            ):
                cause = "times for several pieces cannot be read; give the time per piece, and delete this column"
                raise table.error(None, f"under {quoted(heading)}, {cause}")
            what = stated_rule(table, at)
            if what and (phrase(heading) not in _MAY_BE_REMARKS or _names_resources(cells, every_table)):
                option = columns_option({column_entry(table, at): "ignore"})
                cause = f"{what} cannot be planned yet; to plan without {quoted(heading)}, pass {option}"
                raise table.error(None, cause)
