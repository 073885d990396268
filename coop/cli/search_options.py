"""The options that `solve`, `resume` and `slurm` share."""

from collections.abc import Callable
from typing import Any

import click

from coop.cli.instance_options import Command
from coop.errors import InputError
from coop.units import byte_count, seconds


class _Quantity(click.ParamType):
    def __init__(self, name: str, parse: Callable[[Any], object]) -> None:
        self.name, self._parse = name, parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> object:
        try:
            return self._parse(value)
        except InputError as error:
            self.fail(str(error), param, ctx)


def _ranks(text: str) -> int | str:
    if text != "auto" and not (text.isdecimal() and int(text) > 0):
        raise InputError(f"{text!r} is neither a number of ranks nor auto")
    return text if text == "auto" else int(text)


def _number(text: str) -> int | float:
    """A float would round a large whole number."""
    try:
        return int(text) if text.strip().isdecimal() else float(text)
    except ValueError:
        raise InputError(f"{text!r} is not a number") from None


_NUMBER = _Quantity("number", _number)
DURATION = _Quantity("duration", seconds)
COUNT = click.IntRange(0, 2**63 - 1)


def together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def input_file_option(name: str, metavar: str, help: str) -> Callable[[Command], Command]:
    """click would let a second file replace the first, which would then be ignored without a word."""

    def only(context: click.Context, option: click.Parameter, paths: tuple[str, ...]) -> str | None:
        if len(set(paths)) > 1:
            raise click.UsageError(f"{name} takes one file, but was given {' and '.join(paths)}")
        return paths[0] if paths else None

    return click.option(name, metavar=metavar, help=help, multiple=True, callback=only)


output_options = together(
    click.option("--output", "-o", metavar="FILE", help="Write the schedule to a .json, .csv or .xlsx file."),
    click.option("--json", "as_json", is_flag=True, help="Print the result as one JSON object."),
)
solver_options = together(
    click.option("--solvers", metavar="NAMES", help="auto (the default), papers, or names from `coop solvers`: a,b,c."),
    input_file_option("--config", "FILE.toml", "Solver parameters, and the migration protocol."),
    click.option("--memory", type=_Quantity("size", byte_count), help="What solvers may use, a rank. Default: 256M."),
)
search_options = together(
    click.option("--target", type=_NUMBER, metavar="VALUE", help="Stop on reaching this value or a lower one."),
    click.option("--cutoff", type=_NUMBER, metavar="VALUE", help="Prove that nothing is below this, or find what is."),
    solver_options,
    click.option("--checkpoint-every", type=DURATION, help="Between whole checkpoints. Default: 60s."),
)
ranks_option = click.option(
    "--ranks", type=_Quantity("N|auto", _ranks), metavar="N|auto", help="Start that many MPI ranks, or one a core."
)
