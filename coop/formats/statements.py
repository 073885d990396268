"""What a file's keys, columns and settings say about the kind of shop, such as `blocking: true` or `factories: 2`."""

import re
from collections.abc import Iterable

from coop.errors import InputError
from coop.messages import quoted
from coop.problems import Feature

# A rule with 1 or 0, for whether it holds. For factories, their number, or `SEVERAL` if that is all that is said.
Statement = tuple[Feature, int]
SEVERAL = -1
DISTRIBUTED = "distributed"

_RULES: dict[str, str] = {
    Feature.NO_WAIT: r"(is )?(no|zero) ?wait(ing)?( constraints?)?|nwp?fss?p?",
    Feature.BLOCKING: r"(is )?blocking( constraints?)?|(no|zero) ?buffers?|bp?fss?p",
    Feature.FACTORIES: r"(is )?distributed|dpfsp",
    # No problem here can hold these, and solving them as another kind would mislead.
    "a no-idle shop": r"(is )?no ?idle|nip?fss?p",
    "an open shop": r"(is )?open ?shop|ossp",
}
_KIND = r"(problem |shop )?(type|kind|variant)|problem|shop|constraints?|rules?|mode"
_FACTORIES = r"((n|nb|no|num|number)( of)? ?)?factories|factory count"
# Settings that make a shop of such a kind when they are 0 or false.
_ALLOWANCES = {
    Feature.NO_WAIT: r"(max|maximum) wait(ing)?( time)?|wait(ing)? allowed|allow wait(ing)?",
    Feature.BLOCKING: r"buffers|(intermediate )?buffers? (size|capacity)|intermediate (buffers?|storage)",
}
# The other words of a title such as "A blocking flow shop with 20 jobs".
_FILLER = (
    r"an?|the|this|is|with|and|of|for|x|\d+|permutation|flow|job|(flow|job)?shops?|scheduling|problems?|instances?"
    "|benchmarks?|example|jobs|machines|makespan|type|variant"
)
_ON, _OFF = ("1", "true", "yes", "y", "x", "on"), ("0", "false", "no", "n", "off")


def subject_of(statement: Statement) -> str:
    """Whether a shop is distributed is said apart from the number of its factories."""
    return DISTRIBUTED if statement in ((Feature.FACTORIES, 0), (Feature.FACTORIES, SEVERAL)) else statement[0]


def statements_of(setting: str, value: str) -> list[Statement]:
    """For a key or a heading, and its value. Empty if they say nothing of the kind of shop."""
    if counts_factories(setting):
        return [] if _words(value) in ("", "none", *_OFF) else [(Feature.FACTORIES, factory_count(value))]
    setting, value = _words(setting), _words(value)
    found: list[tuple[str, int]] = [
        (name, 1) for name, rule in _ALLOWANCES.items() if re.fullmatch(rule, setting) and value in _OFF
    ]
    for name, rule in _RULES.items():
        if re.fullmatch(rule, setting) and value in _ON + _OFF:
            found.append((name, int(value in _ON)))
        elif _names_kind(setting, value) and re.search(rf"(?<!\bno )(?<!non )(?<!without )\b({rule})\b", value):
            found.append((name, 1))
    for name, holds in found:
        if holds and not isinstance(name, Feature):
            raise InputError(f"{name} is not supported")
    return [
        (name, SEVERAL if holds and name is Feature.FACTORIES else holds)
        for name, holds in found
        if isinstance(name, Feature)
    ]


def title_statements(line: str) -> list[Statement]:
    """For a line of a research file's text. A sentence may mention a rule in passing, so states nothing."""
    setting, *value = re.split("[:=]", line, maxsplit=1)
    if value and names_rule(setting):
        return statements_of(setting, value[0])
    rest = re.sub(rf"\b({'|'.join(_RULES.values())}|{_FILLER})\b", "", _words(line))
    return [] if rest.strip() else statements_of("type", f"shop {line}")


def mentions_rule(line: str) -> bool:
    """Times, too, may be distributed."""
    return any(
        re.search(rf"\b({rule})\b", _words(line)) for name, rule in _RULES.items() if name is not Feature.FACTORIES
    )


def common_statements(setting: str, values: Iterable[str]) -> list[Statement]:
    """For a value on each job or machine. A rule cannot hold for only some of them."""
    each = [statements_of(setting, value) for value in dict.fromkeys(values)]
    if all(found == each[0] for found in each):
        return each[0] if each else []
    refuse_in_part(setting, (statement for found in each for statement in found))
    return []


def refuse_in_part(setting: str, statements: Iterable[Statement]) -> None:
    for name, value in statements:
        if value and (name, value) != (Feature.FACTORIES, 1):
            given = f"{quoted(setting)} gives {subject_of((name, value))}"
            raise InputError(f"{given} for a part of the shop, but it can hold only for the whole")


def names_rule(setting: str) -> bool:
    return any(re.fullmatch(rule, _words(setting)) for rule in (*_RULES.values(), *_ALLOWANCES.values()))


def counts_factories(setting: str) -> bool:
    return re.fullmatch(_FACTORIES, _words(setting)) is not None


def lists_rules(setting: str) -> bool:
    """Such as "constraints", whose values each say something else of the whole shop."""
    return re.fullmatch(_KIND, _words(setting)) is not None


def factory_count(text: str) -> int:
    if not (found := re.fullmatch(r"0*([1-9][0-9]{0,8})(\.0*)?", text.strip())):
        raise InputError(f"the number of factories must be a whole number above 0, not {quoted(text)}")
    return int(found[1])


def _names_kind(setting: str, value: str) -> bool:
    """Not a product's type that merely has such a word in it."""
    return lists_rules(setting) and (
        "shop" in value or any(re.match(rf"({rule})\b", value) for rule in _RULES.values())
    )


def _words(text: str) -> str:
    return " ".join(re.split(r"[\W_]+", text.casefold())).strip()
