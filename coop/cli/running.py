"""What `solve` and `resume` do around the search: start ranks, show progress, and give out the result."""

import json
import os
import shutil
import sys
from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import click

from coop.errors import InputError
from coop.islands import launcher
from coop.islands.signals import StopRequest, stop_requests
from coop.notices import warn

if TYPE_CHECKING:
    from coop.hunt import Hunt
    from coop.result import Result

STOPPED_WITH_WORK_LEFT = 75
# Set for the ranks that --ranks starts, which see only a pipe: the width of the terminal behind it, or 0.
TERMINAL_COLUMNS = "COOP_TERMINAL_COLUMNS"


def run_search(
    plan: Callable[[], "Hunt"], ranks: int | str | None, output: str | None, as_json: bool, **checkpointing: Any
) -> None:
    StopRequest().install()  # for good, so that no signal cuts the imports short, or the printing
    start_ranks(ranks)

    from coop.api import conduct
    from coop.cli.progress import progress_view
    from coop.formats.output import check_output_path
    from coop.islands.scribe import Watchers

    with ExitStack() as stack:
        views = []

        def begin() -> "Hunt":
            if output is not None:
                check_output_path(output)
            hunt = plan()
            views.append(stack.enter_context(progress_view()))
            return hunt

        result = conduct(begin, None, Watchers(on_progress=lambda progress: views[0](progress)), **checkpointing)
    if views:  # only rank 0 began
        give_out(result, output, as_json)
        if result.stopped_by == "signal":
            sys.exit(STOPPED_WITH_WORK_LEFT)


def give_out(result: "Result", output: str | None, as_json: bool) -> None:
    from coop.formats.output import write_result

    try:
        click.echo(json.dumps(result.as_dict()) if as_json else result.summary())
    finally:
        if output is not None:
            write_result(result, output)


def start_ranks(ranks: int | str | None) -> None:
    """Runs this very command again under a launcher, and exits; unless this process is to be a rank itself."""
    launch = launcher.current_launch()
    if ranks is None or TERMINAL_COLUMNS in os.environ:
        return
    if launch and launch.size > 1:
        if ranks not in ("auto", launch.size):
            raise InputError(f"--ranks {ranks} was given, but {launch.size} were started by {launch.by}; use only one")
        return
    count = ranks if isinstance(ranks, int) else launcher.usable_cores()
    if count == 1:
        return
    with stop_requests() as stop:
        try:
            command = [*launcher.launch_command(count), sys.executable, *sys.orig_argv[1:]]
        except InputError as error:
            if ranks != "auto":
                raise
            warn(f"{error}. Running on one core.")
            return
        columns = shutil.get_terminal_size().columns if sys.stderr.isatty() else 0
        sys.exit(launcher.run_ranks(command, count, {TERMINAL_COLUMNS: str(columns)}, stop))
