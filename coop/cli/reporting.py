"""Reports an error once, whichever ranks met it, and leaves no rank waiting for the one that failed."""

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

import click

from coop.errors import InputError, Stopped
from coop.islands.mpi.detection import current_launch
from coop.islands.mpi.failure import end_job_without_mpi, place_of
from coop.islands.mpi.library import CannotJoin, has_started

STOPPED_WITH_WORK_LEFT = 75


class BadInput(click.ClickException):
    exit_code = 2


@contextmanager
def reporting_once(is_collective: Callable[[], bool]) -> Iterator[None]:
    """`is_collective` tells whether the command is one that a launcher's ranks carry out together."""
    try:
        yield
    except (click.exceptions.Exit, click.Abort):
        raise
    except Exception as error:
        launch = current_launch()
        if launch is None or launch.is_alone or not is_collective():
            _report(error, 0)
        if isinstance(error, CannotJoin):
            _report_alone(error, launch.rank)
        _report(error if has_started() else _agreed(error, launch.rank), launch.rank)


def _report(error: Exception, rank: int) -> NoReturn:
    if rank and isinstance(error, InputError | click.ClickException):
        sys.exit(0)  # given a status, the launcher might cut the message of rank 0 off
    if isinstance(error, Stopped):
        click.echo(error, err=True)
        sys.exit(STOPPED_WITH_WORK_LEFT)
    if isinstance(error, InputError):
        raise BadInput(str(error)) from None
    raise error


def _agreed(error: Exception, rank: int) -> Exception:
    """Brings an error from before MPI was started to the other ranks, which begin with a `together` as well."""
    is_usage = isinstance(error, click.ClickException)
    group = None
    try:
        from coop.islands.mpi.collectives import joined

        with joined() as group, group.together():
            raise InputError(error.format_message()) if isinstance(error, click.ClickException) else error
    except Exception as outcome:
        if group is None:
            _report_alone(error, rank)
        return error if is_usage else outcome


def _report_alone(error: Exception, rank: int) -> NoReturn:
    if isinstance(error, CannotJoin):
        status, text = BadInput.exit_code, f"Error: {error}"
    elif isinstance(error, InputError | click.ClickException):
        cause = error.format_message() if isinstance(error, click.ClickException) else error
        status, text = BadInput.exit_code, f"Error: {place_of(rank)}: {cause}"
    else:
        status, text = 1, f"{''.join(traceback.format_exception(error))}This happened to {place_of(rank)}."
    end_job_without_mpi(rank, status, lambda: click.echo(text, err=True))
    sys.exit(status)
