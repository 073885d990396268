"""Brings instances/records.csv up to date.

Adds every run in the `coop bench` FILES that is below all published makespans, and drops, naming them, the records
that the published tables have caught up with.
"""

import csv
from pathlib import Path

import click

from coop.bench.runs_file import BenchRun, read_runs
from coop.catalogue import taillard

RECORDS = Path(__file__).parents[1] / "instances/records.csv"
COLUMNS = ("instance", "objective", "value", "previous", "sequence", "command")
_USUAL = {"ranks=1", "solvers=auto", "migration=on", "memory=256M"}


@click.command(help=__doc__)
@click.argument("files", nargs=-1, type=click.Path(True, dir_okay=False, path_type=Path))
@click.option("--data", envvar="COOP_DATA", required=True, type=click.Path(True, file_okay=False, path_type=Path))
@click.option("--records", "path", default=RECORDS, type=click.Path(dir_okay=False, path_type=Path))
def main(files: tuple[Path, ...], data: Path, path: Path) -> None:
    published = lowest_published(data)
    records = {row["instance"]: row for row in rows(path)} if path.exists() else {}
    if unlisted := records.keys() - published.keys():
        raise click.ClickException(f"{data} has no published value for {', '.join(sorted(unlisted))}")
    for name, record in list(records.items()):
        record["previous"] = str(published[name])
        if int(record["value"]) >= published[name]:
            click.echo(f"dropped {name}: {record['value']} is not below the published {published[name]}")
            del records[name]
    for run in (run for file in files for run in read_runs(file)):
        if run.objective == "makespan" and run.instance in published and is_permutation(run):
            previous = published[run.instance]
            if run.value < int(records.get(run.instance, {}).get("value", previous)):
                cells = run.instance, run.objective, run.value, previous, run.sequence, command(run)
                records[run.instance] = dict(zip(COLUMNS, map(str, cells), strict=True))
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(records[name] for name in published if name in records)
    click.echo(f"{len(records)} records")


def lowest_published(data: Path) -> dict[str, int]:
    """The makespan to beat, for Taillard's flow shops and the large VRF ones."""
    wanted = "taillard", "PFSP", "makespan"
    bounds = [row for row in rows(data / "bounds.csv") if (row["set"], row["problem"], row["objective"]) == wanted]
    lowest = {row["instance"]: int(row["upper_bound"]) for row in bounds}
    return lowest | {row["instance"]: int(row["lowest_published"]) for row in rows(data / "vrf/lowest-published.csv")}


def is_permutation(run: BenchRun) -> bool:
    """With `--problem job` an instance keeps its name, though each machine may then have its own job order."""
    return len(run.sequence.split()) == run.jobs


def rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def command(run: BenchRun) -> str:
    settings = [setting for setting in run.settings.split() if setting not in _USUAL]
    if any("." in setting.partition("=")[0] for setting in settings):
        raise click.ClickException(f"the run on {run.instance} used a config file, which a command cannot show")
    options = ["--" + setting.replace("deterministic=on", "deterministic").replace("=", " ") for setting in settings]
    options = [option.replace("+", ",") for option in options]
    source = run.instance if run.instance in taillard.INSTANCES else f"{run.instance}_Gap.txt"
    return " ".join([f"coop bench {source}", *options, f"--seeds {run.seed}"])


if __name__ == "__main__":
    main()
