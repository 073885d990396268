"""The `coop` command. Each subcommand is a module with a `command`, imported only when it is run."""

import atexit
import gc
import sys
from contextlib import AbstractContextManager
from importlib import import_module
from typing import NoReturn

import click

from coop.cli.reporting import reporting_once
from coop.cli.streams import safeguard_streams
from coop.islands.mpi.blas_threads import import_numpy, limit_blas_threads
from coop.islands.runtime.signals import ignore_stop_signals

# The summaries stand here so that `coop --help` imports none of the commands.
COMMANDS = {
    "solve": "Search for a good schedule.",
    "resume": "Go on with the run in a checkpoint.",
    "show": "Print the result in a checkpoint.",
    "verify": "Check that a solution is feasible, and that its value is right.",
    "report": "Write an HTML page, or a plot, of the run in a checkpoint.",
    "bench": "Run a set of instances, and tabulate the deviations from the best known.",
    "template": "Write a blank planning workbook to fill in.",
    "generate": "Make a seeded random instance.",
    "instances": "List the known instances, or say how a file is read.",
    "solvers": "List the solvers and their parameters.",
    "slurm": "Write a Slurm script for a long hunt or a job array.",
    "doctor": "Check MPI, the CPU and the kernel cache.",
}


class LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        ctx.meta["coop.command"] = cmd_name
        import_numpy()
        return import_module(f"coop.cli.{cmd_name}").command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _reporting_once(ctx):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> None:
        with _reporting_once(ctx):
            super().invoke(ctx)


def _reporting_once(ctx: click.Context) -> AbstractContextManager[None]:
    return reporting_once(lambda: ctx.meta.get("coop.command") in (None, "solve", "resume", "doctor", "bench"))


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="coop-scheduler", prog_name="coop")
def cli() -> None:
    """Finds very good schedules for flow shops, job shops and whole plants, on one core or on a cluster."""


def main() -> NoReturn:
    safeguard_streams()
    limit_blas_threads(1)  # no command does linear algebra that threads would help
    # numba's imports make a great many objects. Sweeping them, on the way in and out, takes a third of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    atexit.register(ignore_stop_signals)
    sys.exit(cli(prog_name="coop"))
