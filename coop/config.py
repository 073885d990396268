"""Reads a `--config` file: `[columns]`, `[migration]`, `[pool]`, and a table of parameters for any solver."""

import difflib
import math
import os
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from coop.errors import InputError
from coop.formats.columns import parse_columns
from coop.messages import printable
from coop.settings import MigrationSettings, PoolSettings, Settings
from coop.solvers import registry
from coop.solvers.solver import Solver

Config = str | os.PathLike[str] | Mapping[str, Mapping[str, Any]]

SECTIONS = {"migration": MigrationSettings, "pool": PoolSettings}


class _Mistake(Exception):
    def __init__(self, cause: str, *keys: str) -> None:
        super().__init__(printable(cause))
        self.keys = keys


def configured(settings: Settings, config: Config, own: Mapping[str, type[Solver]]) -> Settings:
    """The settings with a config's options laid over them. `own` holds the user's own solvers by name."""
    with _tables(config) as tables:
        for name, options in tables.items():
            settings = _with_table(settings, name, options, own)
    return settings


def configured_columns(config: Config) -> dict[str, str]:
    """The meanings that `[columns]` gives to an instance's headings."""
    with _tables(config) as tables:
        return _columns(tables.get("columns", {}))


def _columns(table: Any) -> dict[str, str]:
    if not isinstance(table, Mapping):
        raise _Mistake('columns must be a table: [columns], and under it lines such as line = "machine"', "columns")
    for heading, meaning in table.items():
        try:
            if not isinstance(meaning, str):
                raise InputError(f'in [columns], {heading!r} needs a meaning in quotes, as in "Op. no" = "step"')
            parse_columns({heading: meaning})
        except InputError as error:
            raise _Mistake(str(error).replace("--columns", "[columns]"), "columns", str(heading)) from None
    return dict(table)


@contextmanager
def _tables(config: Config) -> Iterator[Mapping[str, Any]]:
    """Puts the file and the line on a mistake that is found in them."""
    text = None if isinstance(config, Mapping) else _read(Path(config))
    try:
        yield config if isinstance(config, Mapping) else tomllib.loads(text or "")
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{config}: {error}") from None
    except _Mistake as mistake:
        place = "config" if text is None else f"{config}, line {_line_of(mistake.keys, text)}"
        raise InputError(f"{place}: {mistake}") from None


def suggestion(word: str, choices: Collection[str]) -> str:
    close = difflib.get_close_matches(word.lower(), choices, n=1)
    listing = f"choose from {', '.join(choices)}" if choices else "there are none"
    return f"did you mean {close[0]!r}? Or {listing}" if close else listing


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeError:
        raise InputError(f"{path}: a config file must be TOML text in UTF-8") from None


def _with_table(settings: Settings, name: str, options: Any, own: Mapping[str, type[Solver]]) -> Settings:
    if name == "columns":  # They were for reading the instance.
        _columns(options)
        return settings
    tables = [*SECTIONS, "columns", *registry.NAMES, *own]
    if not isinstance(options, Mapping):
        raise _Mistake(f"the option {name!r} must stand in a table; {suggestion('', tables)}", name)
    if name not in tables:
        raise _Mistake(f"unknown table {name!r}; {suggestion(str(name), tables)}", name)
    if name in SECTIONS:
        section = _checked(name, msgspec.to_builtins(getattr(settings, name)), options, SECTIONS[name])
        return msgspec.structs.replace(settings, **{name: section})
    earlier = settings.parameters.get(name, {})
    parameters = _checked(name, earlier, options, (own.get(name) or registry.solver_class(name)).Parameters)
    given = {key: msgspec.to_builtins(getattr(parameters, key)) for key in options}
    return msgspec.structs.replace(settings, parameters={**settings.parameters, name: earlier | given})


def _checked(table: str, earlier: dict[str, Any], options: Mapping[str, Any], kind: type[Any]) -> Any:
    options = {key: value.item() if isinstance(value, np.generic) else value for key, value in options.items()}
    for key, value in options.items():
        if key not in kind.__struct_fields__:
            hint = suggestion(str(key), kind.__struct_fields__)
            raise _Mistake(f"[{table}] has no option {key!r}; {hint}", table, key)
        if isinstance(value, float) and not math.isfinite(value):
            raise _Mistake(f"{key} in [{table}] must be finite", table, key)
    try:
        return msgspec.convert({**earlier, **options}, kind)
    except msgspec.ValidationError as error:
        cause, _, at = str(error).partition(" - at `$.")
        key = re.split(r"\W", at)[0]
        if cause.startswith("Invalid enum"):
            field = next(field for field in msgspec.inspect.type_info(kind).fields if field.name == key)  # type: ignore[attr-defined]
            cause = suggestion(str(options.get(key)), [str(value) for value in getattr(field.type, "values", ())])
        subject = f"{key} = {options.get(key)!r} in [{table}] is wrong" if key else f"[{table}] is wrong"
        raise _Mistake(f"{subject}: {cause[0].lower()}{cause[1:].replace('`', '')}", table, key) from None


def _line_of(keys: tuple[str, ...], text: str) -> int:
    """The first line that names the last key, at or after those that name the keys before it."""
    lines, number = [line.partition("#")[0] for line in text.split("\n")], 0
    for key in filter(None, keys):
        named = re.compile(rf"(?<![\w-]){re.escape(key)}[\"']?\s*[=.\]]")
        number = next((later for later in range(number, len(lines)) if named.search(lines[later])), number)
    return number + 1
