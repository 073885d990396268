"""Adds to instances/records.csv every run in `coop bench` files that is below all published makespans."""

import csv
from pathlib import Path

import click

from coop.bench.runs_file import Run, read_runs

RECORDS = Path(__file__).parents[1] / "instances/records.csv"
COLUMNS = ("instance", "objective", "value", "previous", "sequence", "command")
_USUAL = {"ranks=1", "solvers=auto", "migration=on", "memory=256M"}


@click.command(help=__doc__)
@click.argument("files", nargs=-1, required=True, type=click.Path(True, dir_okay=False, path_type=Path))
@click.option("--data", envvar="COOP_DATA", required=True, type=click.Path(True, file_okay=False, path_type=Path))
def main(files: tuple[Path, ...], data: Path) -> None:
    published = {row["instance"]: int(row["lowest_published"]) for row in rows(data / "vrf/lowest-published.csv")}
    records = {row["instance"]: row for row in rows(RECORDS)} if RECORDS.exists() else {}
    for run in (run for file in files for run in read_runs(file)):
        if run.objective == "makespan" and run.instance in published:
            previous = published[run.instance]
            if run.value < int(records.get(run.instance, {}).get("value", previous)):
                cells = run.instance, run.objective, run.value, previous, run.sequence, command(run)
                records[run.instance] = dict(zip(COLUMNS, map(str, cells), strict=True))
    with RECORDS.open("w", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(records[name] for name in published if name in records)
    print(f"{len(records)} records")


def rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def command(run: Run) -> str:
    settings = [setting for setting in run.settings.split() if setting not in _USUAL]
    if any("." in setting.partition("=")[0] for setting in settings):
        raise click.ClickException(f"the run on {run.instance} used a config file, which a command cannot show")
    options = ["--" + setting.replace("deterministic=on", "deterministic").replace("=", " ") for setting in settings]
    options = [option.replace("+", ",") for option in options]
    return " ".join([f"coop bench {run.instance}_Gap.txt", *options, f"--seeds {run.seed}"])


if __name__ == "__main__":
    main()
