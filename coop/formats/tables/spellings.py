"""Machines and work centres whose names are so alike that they may be one."""

import re
from collections.abc import Iterator

from coop.formats.shop_data import ShopData
from coop.formats.tables.headings import folded
from coop.messages import quoted

# Cyrillic and Greek letters that look like Latin ones, in either case.
_LOOK_ALIKES = str.maketrans("авекмнорстухαβεικμνορτυχ", "abekmhopctyxabeikmnoptyx")
_MOST_NOTES = 5


def alike_names(shop: ShopData) -> list[str]:
    machines = shop.listed_machines
    centres = dict.fromkeys(machine.centre for machine in machines if machine.centre)
    names = [machine.name for machine in machines if machine.name not in centres]
    notes = [*_alike(names, "machines"), *_alike(list(centres), "work centres")]
    return notes[:_MOST_NOTES]


def _alike(names: list[str], what: str) -> Iterator[str]:
    firsts: dict[str, str] = {}
    for name in names:
        if _key(name) and (first := firsts.setdefault(_key(name), name)) != name:
            pair = f"{quoted(first)} and {quoted(name)}"
            yield f"the plan may be wrong: {pair} are taken for two {what}; if they are one, spell them alike"


def _key(name: str) -> str:
    """Without case, width, accents, spaces, punctuation and leading zeros. M1-1 and M11 stay apart."""
    text = re.sub("(?<=[aou])e", "", folded(name).translate(_LOOK_ALIKES))
    return re.sub(
        r"(?<!\d) | (?!\d)", "", " ".join(part.lstrip("0") or "0" for part in re.findall(r"\d+|[^\W\d_]+", text))
    )
