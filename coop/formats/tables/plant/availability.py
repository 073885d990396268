"""Tables of times by machine that say when it can work, and how to tell them from those that say when it cannot."""

import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from coop.formats.dates import CLOCK
from coop.formats.shop_data import ShopData
from coop.formats.tables.advice import columns_option, sheet_entry
from coop.formats.tables.headings import folded, is_named_by_user, phrase
from coop.formats.tables.plant.downtime import Span, add_spans, machine_spans, span_columns
from coop.formats.tables.plant.states import NO, row_states, state_columns, state_error
from coop.formats.tables.table import BLANK, Table
from coop.formats.tables.time_scale import TimeScale
from coop.messages import listed
from coop.problems import Calendar

_DOWN = re.compile(
    r"\bdown|maint|unavail|(not|non|un|nicht) ?(avail|work|verf)|outage|break|\bstop|repair|block"
    r"|(?<!^in )servic(?!eable|e (hours|times))"
    r"|clos(ed|ure)|shut|holiday|vacation|absen|\b(off|pm|idle|busy|occupied|booked|reserved)\b|offline|inspect|clean"
    r"|calibrat|fail|interrupt|overhaul|wartung|stillst|ausf|stoe?rung|sperr|instandh|reparatur|indispon|arret|panne"
    r"|parada|manten|manuten|fermo|blackout|disrupt"
)
_EXTRA = re.compile(r"over ?time|\bextra\b|additional|shift|schicht|ue?berstund|mehrarbeit|zusatz|turno|heures sup")
_UP = re.compile(
    r"avail|\bup ?time|\bopen|operating|window|(?<!tool )slot|working|work (hours|times?)|online|verfue?g|arbeitszeit"
    r"|in service|serviceable|betriebszeit|oe?ffnung|disponib|horai|horario"
)
_KIND_OF_ROW = re.compile("over ?time|(extra )?shift|(un|not )?available|working|up ?time|down ?time|maintenance")
_LIKELY_DOWN = re.compile(
    r"((sheet|tabelle|feuil|hoja|foglio|blad|table|data|calendar) ?\d*)?"
    "|.*(exception|event|incident|restriction|constraint|pause|ausnahme|ereignis).*"
)
_REASON = re.compile("reason|cause|grund")
_REPEAT = re.compile(r"repe[at]|recur|\bevery\b|frequen|interval|wiederhol|turnus")


def _says(texts: Iterable[str]) -> set[str]:
    patterns = {"down": _DOWN, "extra": _EXTRA, "up": _UP}
    said = (next((key for key, pattern in patterns.items() if pattern.search(phrase(text))), "") for text in texts)
    return set(said) - {""}


def is_about_working(name: str) -> bool:
    return bool(_says([name]) - {"down"})


def gives_downtime(table: Table) -> bool:
    """False for a table of the times at which machines can work. One that does not show which it is, is refused."""
    _refuse_repeats(table)
    said = _says([table.name]) if is_named_by_user(table.name) else _evidence(table)
    options = [columns_option({sheet_entry(table): kind}) for kind in ("downtime", "availability")]
    if not said and not _LIKELY_DOWN.fullmatch(phrase(table.name)):
        advice = f"pass {options[0]} if it cannot, or {options[1]} if it can"
        raise table.error(None, f"it is not clear whether a machine can work at these times; {advice}")
    if said <= {"likely down"}:
        table.notes.append(f"these times are taken for downtime, so the plan may be wrong; if not, pass {options[1]}")
    elif said == {"down", "up"}:
        cause = "this sheet speaks both of times at which a machine can work and of times at which it cannot"
        raise table.error(
            None, f"{cause}; give the one kind on a sheet Availability, and the other on a sheet Downtime"
        )
    elif "extra" in said:
        raise table.error(
            None,
            "a machine's own shifts or overtime cannot be planned yet; give the plant's longest hours on the Calendar, "
            "and only the times at which a machine cannot work as Downtime",
        )
    return said != {"up"}


def _refuse_repeats(table: Table) -> None:
    for at, heading in enumerate(table.header):
        for row, cell in enumerate(table.columns[at] if _REPEAT.search(phrase(heading)) else ()):
            if folded(cell) not in (*NO, *BLANK, "once", "never", "none"):
                raise state_error(table, row, at, "times that repeat cannot be planned yet, so give each a row")


def _evidence(table: Table) -> set[str]:
    """From the rows' states; or else from the table's name, its headings and its remarks."""
    spans = span_columns(table)
    is_down = _says([table.name]) == {"down"}
    neutral = "stop|(window|shift) .*" if is_down else "stop"
    headings = [table.header[at] for at in spans if at is not None]
    by_headings = _says(heading for heading in headings if not re.fullmatch(neutral, phrase(heading)))
    said = _says([table.name]) | by_headings
    places = table.guess("machine"), table.guess("centre"), *table.find_all("identity")
    stated: set[str] = set()
    hinted: set[str] = set()
    has_reasons = False
    for at in (at for at in range(len(table.header)) if at not in (*spans, *places)):
        heading, cells = table.header[at], set(map(folded, set(table.columns[at]))) - set(BLANK)
        meant = _says([heading])
        if meant == {"extra"} and cells <= NO:  # That a row is no overtime does not say what it is.
            continue
        kinds = cells | {phrase(heading)} if phrase(heading) == "overtime" else cells - {"shift"} if is_down else cells
        stated |= _says(filter(_KIND_OF_ROW.fullmatch, kinds))
        is_reason = bool(cells and _REASON.search(phrase(heading)))
        has_reasons |= is_reason and _says(cells) <= {"down"}
        hinted |= (meant | {"down"}) if is_reason or "down" in _says(cells) else meant
    states = {state for _, column in state_columns(table, with_shares=True) for state in column}
    if is_down:
        return said | (stated & {"extra"})
    if states & {"up", "down"}:
        return {"up" if "up" in states or "up" in said else "down"} | ((said | stated) & {"extra"})
    if has_reasons and said | stated == {"up"} and not by_headings:  # Nobody gives a reason for a machine to work.
        return {"likely down"}
    # A remark may mention a repair or a shift in passing, so it counts only if nothing else tells.
    return (said | stated) if said else (stated | (hinted & {"down"})) or hinted


def _has_shifts(calendar: Calendar | None) -> bool:
    """Then a window outside them would be lost."""
    return calendar is not None and calendar.hours != Calendar(calendar.start).hours


def add_availability(shop: ShopData, table: Table, scale: TimeScale) -> None:
    """The time before and between a machine's windows is its downtime. `pose` checks that no plan outlasts them."""
    start = span_columns(table)[0]
    is_daily = start is not None and all(re.fullmatch(CLOCK, cell.lower()) for cell in set(table.columns[start]) - {""})
    states = row_states(table, "up")
    if "up" in states and ((is_daily and table.guess("date") is None) or _has_shifts(scale.calendar)):
        raise table.error(
            None,
            "a machine's own working hours cannot be planned yet; give the plant's longest hours on the Calendar, "
            "and the times at which a machine cannot work as Downtime",
        )
    up, down = ([row for row, state in enumerate(states) if state == wanted] for wanted in ("up", "down"))
    if down:
        add_spans(shop, table, scale, down)
    if not up:
        return
    machines = list(shop.listed_machines)
    windows = machine_spans(machines, table, scale, up, is_open_ended=True)
    for at, spans in windows.items():
        gaps: list[Span] = []
        reached = Decimal(0)
        for begin, end in sorted(spans):
            gaps += [(reached, begin)] if begin > reached else []
            reached = max(reached, end)
        machines[at] = replace(machines[at], downtime=[*machines[at].downtime, *gaps])
        if reached.is_finite():
            shop.last_windows.append((reached, machines[at].name))
    shop.plant = machines
    table.notes.append("a machine works only at these times, and a step must fit wholly into one of them")
    if others := [machine.name for at, machine in enumerate(machines) if at not in windows]:
        table.notes.append(f"with no window here, so always available: {listed(others)}")
