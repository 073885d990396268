"""What a column such as Status, Available or Active says of each row in a table about machines."""

import re
from collections.abc import Iterator

from coop.errors import LineError
from coop.formats.tables.advice import column_entry, columns_option
from coop.formats.tables.headings import folded, phrase
from coop.formats.tables.table import BLANK, Table
from coop.messages import quoted

YES, NO = {"yes", "y", "true", "1", "x", "ja", "oui", "si"}, {"no", "n", "false", "0", "nein", "non"}
_WORDS = {
    "up": "up( ?time)?|on( ?line)?|open|running|working|operating|operational|available|in service|free|frei|offen"
    "|verfue?gbar|in betrieb|disponible",
    "down": "down( ?time)?|off( ?line)?|closed|stopped|blocked|broken|breakdown|(in |under )?(maintenance|repair)"
    "|(un|not )available|not working|out of (service|order)|gesperrt|geschlossen|defekt|wartung|nicht verfue?gbar"
    "|ausser betrieb|indisponible",
    "valid": "active|enabled|aktiv",
    "void": "inactive|disabled|cancell?ed|deleted|retired|decommissioned|inaktiv|storniert|stillgelegt",
}
_OPPOSITE = {"up": "down", "down": "up", "valid": "void", "void": "valid"}
_STATUS = "(machine |resource )?(status|state|availability|type|kind)|zustand|etat|estado|verfue?gbarkeit"
_SHARE = "(available )?(capacity|kapazitae?t)|availab(le|ility)( percent| pct)?|verfue?gbarkeit"


def state_of(text: str) -> str:
    """One of the keys of `_WORDS`, or ""."""
    text = re.sub("^(is )?(machine |resource )?", "", phrase(text))
    return next((state for state, pattern in _WORDS.items() if re.fullmatch(pattern, text)), "")


def state_columns(table: Table, with_shares: bool = False) -> Iterator[tuple[int, list[str]]]:
    """Each column that gives states, with one for each row: "" for a blank cell, and "?" for one that is not known."""
    for at, heading in enumerate(table.header):
        cells = set(table.columns[at]) - set(BLANK)
        meant = "up" if re.fullmatch("availability|verfue?gbarkeit", phrase(heading)) else state_of(heading)
        answers, blank = set(map(folded, cells)), ""
        if meant and answers <= YES | NO:
            states = {cell: meant if folded(cell) in YES else _OPPOSITE[meant] for cell in cells}
            blank = _OPPOSITE[meant] if answers == {"x"} else ""
        elif with_shares and re.fullmatch(_SHARE, phrase(heading)) and table.has_digits(at):
            states = {cell: _of_share(cell) for cell in cells}
        elif re.fullmatch(_STATUS, phrase(heading)):
            states = {cell: state_of(cell) or "?" for cell in cells}
        else:
            continue
        if set(states.values()) - {"?"}:
            yield at, [states.get(cell, blank) for cell in table.columns[at]]


def row_states(table: Table, usual: str) -> list[str]:
    """For each row "up", "down" or "void". `usual` is what the sheet as a whole gives."""
    found = [usual] * len(table.lines)
    for at, states in state_columns(table, with_shares=True):
        heading = table.header[at]
        if usual == "down" and "up" in states and not state_of(heading):
            # Open, Closed and Running may be said of the repair, unless other rows say that the machine is down.
            said = {phrase(cell) for cell, state in zip(table.columns[at], states, strict=True) if state != "?"}
            if "down" not in states or "closed" in said:
                states = [state if state == "void" else "" for state in states]
                if any(state_of(cell) == "up" for cell in said - {"open", "offen"}):
                    table.notes.append(f"the plan may be wrong: a row is downtime, whatever {quoted(heading)} says")
        if usual == "down" and phrase(heading) in ("open", "closed", "breakdown", "repair", "maintenance"):
            continue
        if usual == "up" and "?" in states and {"up", "down"} & set(states):
            row = states.index("?")
            raise state_error(table, row, at, f"{quoted(table.columns[at][row])} is neither available nor down")
        for row, state in enumerate(states):
            if state in ("up", "down", "void", "valid"):
                table.cells(at, "whether the machine works")
                found[row] = state if state == "void" or (state != "valid" and found[row] == usual) else found[row]
    return found


def _of_share(cell: str) -> str:
    found = re.fullmatch(r"(0|1|100)([.,]0+)? ?%?", cell)
    return "?" if not found else "down" if found[1] == "0" else "up"


def state_error(table: Table, row: int, column: int, cause: str) -> LineError:
    heading, option = quoted(table.header[column]), columns_option({column_entry(table, column): "ignore"})
    return table.error(row, f"under {heading}, {cause}; to plan without this column, pass {option}")
