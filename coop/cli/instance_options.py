"""The argument and options that name an instance."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from coop.problems import KINDS, OBJECTIVES

Command = TypeVar("Command", bound=Callable[..., Any])

READING = ("problem", "objective", "format", "blocking", "no_wait", "factories", "columns", "strict")

config_option = click.option("--config", metavar="FILE.toml", help="A config file, of which [columns] is read.")


def pop_reading(options: dict[str, Any]) -> dict[str, Any]:
    """Takes those of `READING` out of a command's options. --columns is laid over the [columns] of its --config."""
    reading = {name: options.pop(name) for name in READING}
    if options.get("config") is not None:
        from coop.config import configured_columns
        from coop.formats.columns import parse_columns

        given = parse_columns(reading["columns"] or "")
        taken = set(map(str.casefold, given))
        stored = configured_columns(options["config"]).items()
        reading["columns"] = {key: meaning for key, meaning in stored if key.casefold() not in taken} | given or None
    return reading


def reading_options(command: Command) -> Command:
    """Adds those of `READING`, as `coop.read` takes them."""
    for option in (
        click.option("--strict", is_flag=True, default=None, help="Refuse a file of which any part is not used."),
        click.option(
            "--columns",
            metavar="HEADING=MEANING,...",
            multiple=True,
            callback=lambda _context, _option, texts: ",".join(texts) or None,
            help='What columns or sheets mean, as in "line=machine,Stk=quantity,Memo=ignore". Repeatable.',
        ),
        click.option("--factories", type=click.IntRange(1), metavar="N", help="A flow shop with N identical lines."),
        click.option("--no-wait", is_flag=True, default=None, help="A flow shop whose jobs never wait on their way."),
        click.option("--blocking", is_flag=True, default=None, help="A flow shop with no buffers between machines."),
        click.option("--format", metavar="LAYOUT", help="Settles a file that can be read in two ways."),
        click.option(
            "--objective",
            type=click.Choice(tuple(OBJECTIVES)),
            help="Default: makespan, or tardiness (weighted, given weights) if there are due dates. "
            "A job shop from a simple file stays at makespan, with a note.",
        ),
        click.option("--problem", type=click.Choice(tuple(KINDS)), help="Default: the narrowest kind that fits."),
    ):
        command = option(command)
    return command


def instance_options(command: Command) -> Command:
    """Adds `instance` too: a tuple of one path, PATH:NAME, PATH:NUMBER or name, or of the files of one shop."""
    return click.argument("instance", nargs=-1, required=True)(reading_options(command))
