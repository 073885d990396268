"""The `coop` command. Each subcommand is a module with a `command`, imported only when it is run."""

import sys
from importlib import import_module
from typing import NoReturn

import click

from coop.errors import InputError

# The summaries stand here so that `coop --help` imports none of the commands.
COMMANDS = {
    "verify": "Check that a solution is feasible, and that its value is right.",
    "generate": "Make a seeded random instance.",
    "instances": "List the known instances, or say how a file is read.",
}


class LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"coop.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> None:
        try:
            super().invoke(ctx)
        except InputError as error:
            raise BadInput(str(error)) from error


class BadInput(click.ClickException):
    exit_code = 2


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="coop-scheduler", prog_name="coop")
def cli() -> None:
    """Finds very good schedules for flow shops and job shops, on one core or on a cluster."""


def main() -> NoReturn:
    sys.exit(cli(prog_name="coop"))
