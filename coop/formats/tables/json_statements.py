"""The keys of a JSON document that say what kind of shop it is."""

import re
from typing import Any

from coop.errors import InputError
from coop.formats.statements import (
    Statement,
    common_statements,
    counts_factories,
    lists_rules,
    refuse_in_part,
    statements_of,
)
from coop.formats.tables.json_values import is_scalar
from coop.messages import quoted
from coop.problems import Feature

# Objects whose keys are about the whole shop.
_SETTINGS = re.compile("option|setting|param|config|constraint|rule|meta|info|problem|variant|shop|instance", re.I)


def split_statements(document: Any, depth: int = 2, is_whole: bool = True) -> tuple[Any, list[Statement]]:
    """The document without the keys that hold nothing else, and what they say."""
    if not isinstance(document, dict):
        return document, []
    rest, statements = {}, []
    for key, value in document.items():
        found = _of_key(key, value)
        if not is_whole:
            refuse_in_part(key, found)
        elif found:
            statements += found
            if is_scalar(value) or not (counts_factories(key) or lists_rules(key)) or len(found) == len(value):
                continue
        if depth:
            value, inner = split_statements(value, depth - 1, is_whole and _SETTINGS.search(key) is not None)
            statements += inner
        rest[key] = value
    return rest, statements


def _of_key(key: str, value: Any) -> list[Statement]:
    if is_scalar(value):
        return statements_of(key, str(value))
    if counts_factories(key) and len(value) > 1:
        if not isinstance(value, list) or not all(isinstance(name, str) for name in value):
            raise InputError(f"the factories must be identical, so give only their number under {quoted(key)}")
        return [(Feature.FACTORIES, len(value))]
    if not isinstance(value, list) or not value or not is_scalar(value[0]) or counts_factories(key):
        return []
    if lists_rules(key) and len(set(map(str, value))) == len(value):
        return [statement for item in value for statement in statements_of(key, str(item))]
    return common_statements(key, map(str, value))
