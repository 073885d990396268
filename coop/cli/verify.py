from decimal import Decimal
from pathlib import Path
from typing import Any

import click

from coop.cli.instance_options import config_option, instance_options, pop_reading


def _decimal(text: str) -> Decimal:
    float(text)  # Raises the ValueError that click reports.
    return Decimal(text)


@click.command("verify")
@instance_options
@config_option
@click.argument("solution", type=click.Path(path_type=Path))
@click.option("--value", type=_decimal, metavar="VALUE", help="A value to check, for a file that states none.")
@click.option("--now", metavar="TIME", help="When the plan was made, for a file that does not say what had started.")
def command(instance: tuple[str, ...], solution: Path, value: Decimal | None, now: str | None, **options: Any) -> None:
    """Checks SOLUTION: a permutation, a result as JSON, CSV or a workbook, or a checkpoint.

    Exits 0 if it is feasible and any stated value is right, 1 if not, and 2 if a file is not well formed.
    """
    from coop.catalogue import published, records
    from coop.checking.faults import Refuted
    from coop.checking.value import check_value
    from coop.checkpoint import is_checkpoint, load
    from coop.formats import read_instance
    from coop.formats.solutions.claims import read_claim
    from coop.formats.solutions.stated import Stated
    from coop.formats.text import naming
    from coop.log import warn
    from coop.replanning.now import now_in_units
    from coop.result import record_alert
    from coop.verification import check_claim

    options = pop_reading(options)
    claim = Stated.of(load(solution)) if is_checkpoint(solution) else read_claim(solution)
    if isinstance(claim, Stated):
        options["problem"] = options["problem"] or claim.problem
        options["objective"] = options["objective"] or claim.objective
        stated = claim.variant_options()
        options["factories"] = options["factories"] or stated.factories
        if not (options["blocking"] or options["no_wait"]):
            options |= {"blocking": stated.blocking, "no_wait": stated.no_wait}
    reading = read_instance(instance, **options)
    problem = reading.problem
    click.echo(reading.describe(), err=True)
    time = None if now is None else now_in_units(now, problem)

    with naming(solution):
        try:
            checked = check_claim(claim, problem, time)
            if isinstance(claim, Stated) and claim.objective in (None, problem.objective):
                check_value(checked.value, claim.value)
            elif isinstance(claim, Stated):
                click.echo(f"note: the stated value is for {claim.objective}, so is not checked", err=True)
            check_value(checked.value, value)
        except Refuted as fault:
            raise click.ClickException(f"{solution}: {fault}") from None

    for note in *checked.notes, *(claim.unchecked() if isinstance(claim, Stated) else ()):
        click.echo(f"note: {note}", err=True)
    # What was kept at --now may well rule out the best schedule of the whole shop.
    if isinstance(claim, Stated) and claim.objective in (None, problem.objective) and claim.now is None:
        if (stated_bound := claim.bound(checked.value)) > float(checked.value):
            warn(f"the stated lower bound, {stated_bound}, is above the schedule's own value")
        elif not is_checkpoint(solution):  # Loading one gives this warning.
            records.warn_of_false_bound(problem, stated_bound)
    click.echo(f"feasible: {problem.objective} {checked.value.normalize():f}")
    known, bound = published.values(problem)
    references = ("best known", known, records.own_record(problem)), ("published bound", bound, None)
    for label, reference, record in references:
        if reference is not None:
            alert = record_alert("; THIS SOLUTION IS BELOW IT", checked.value, record)
            click.echo(f"{label}: {reference}{alert if checked.value < reference else ''}")
