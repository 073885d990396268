"""Kinds of shop that files describe but that no problem here can hold. Solving them as another kind would mislead."""

import re

from coop.errors import InputError

DISTRIBUTED = "a distributed shop, with several factories, is not supported"

_RULES = {
    r"(is )?(no|zero) ?wait(ing)?( constraints?)?": "a no-wait shop is not supported",
    r"(is )?blocking( constraints?)?|(no|zero) ?buffers?": (
        "a blocking shop, with no buffers between machines, is not supported"
    ),
    r"(is )?no ?idle": "a no-idle shop is not supported",
    r"(is )?open ?shop": "an open shop is not supported",
    r"(is )?distributed": DISTRIBUTED,
}
_KIND = r"(problem |shop )?(type|kind|variant)|problem|shop|constraints?|rules?|mode"
# Settings that make a shop of such a kind when they are 0 or false.
_ALLOWANCES = {
    r"(max|maximum) wait(ing)?( time)?|wait(ing)? allowed|allow wait(ing)?": "no wait",
    r"buffers|(intermediate )?buffers? (size|capacity)|intermediate (buffers?|storage)": "blocking",
}
_OFF = ("", "0", "false", "no", "n", "none", "off", "-")


def refuse_unsupported(setting: str, value: str) -> None:
    """For a key or a heading and its value, such as `blocking: true`, `factories: 2` or `variant: no-wait`."""
    setting, value = (" ".join(re.split(r"[\W_]+", text.casefold())).strip() for text in (setting, value))
    if re.fullmatch(r"((n|nb|no|num|number)( of)? ?)?factories|factory count", setting) and value not in (*_OFF, "1"):
        raise InputError(DISTRIBUTED)
    for allowance, kind in _ALLOWANCES.items():
        if re.fullmatch(allowance, setting) and value in ("0", "false", "no"):
            setting, value = kind, "yes"
    for rule, cause in _RULES.items():
        is_set = re.fullmatch(rule, setting) and value in ("1", "true", "yes", "y", "x", "on")
        if is_set or (re.fullmatch(_KIND, setting) and re.match(rf"({rule})\b", value)):
            raise InputError(cause)
