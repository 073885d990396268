"""Brings instances/records.csv and instances/variant-records.csv up to date, and the package's table of their values.

Adds every run in the `coop bench` FILES that is below all published makespans, and drops, naming them, the records
that the published tables have caught up with.
"""

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import click

from coop.bench.runs_file import BenchRun, read_runs
from coop.catalogue import taillard
from coop.catalogue.published import entries
from coop.catalogue.records import TABLE

RECORDS = Path(__file__).parents[1] / "instances/records.csv"
COLUMNS = ("instance", "objective", "value", "previous", "sequence", "command")
VARIANT_COLUMNS = ("instance", "variant", *COLUMNS[1:])
VARIANTS = {"SDST-PFSP": "setups", "BLOCKING-PFSP": "blocking", "NOWAIT-PFSP": "no-wait", "DPFSP": "factories"}
_WITH_RECORDS = {"taillard", "vrf", "distributed", *VARIANTS.values()}
_USUAL = {"ranks=1", "solvers=auto", "migration=on", "memory=256M"}

Key = tuple[str, str]  # An instance, and its variant or "".


@click.command(help=__doc__)
@click.argument("files", nargs=-1, type=click.Path(True, dir_okay=False, path_type=Path))
@click.option("--data", envvar="COOP_DATA", required=True, type=click.Path(True, file_okay=False, path_type=Path))
@click.option("--records", "path", default=RECORDS, type=click.Path(dir_okay=False, path_type=Path))
def main(files: tuple[Path, ...], data: Path, path: Path) -> None:
    runs = [run for file in files for run in read_runs(file) if run.objective == "makespan"]
    plain = {(name, ""): value for name, value in lowest_published(data).items()}
    count = update(path, COLUMNS, plain, (((run.instance, ""), run) for run in runs if is_permutation(run)))
    click.echo(f"{count} records")
    if (data / "more-bounds.csv").exists():
        # By fingerprint, so that no run counts for another variant or for an edited file.
        known = ((entries()[run.fingerprint], run) for run in runs if run.fingerprint in entries())
        keyed = ((key_of(entry.name, entry.collection), run) for entry, run in known)
        count = update(path.with_name(f"variant-{path.name}"), VARIANT_COLUMNS, published_variants(data), keyed)
        click.echo(f"{count} records of variants")
    if path == RECORDS:
        TABLE.write_text(values_table())


def values_table() -> str:
    """An installed coop lacks the folder of instances, and needs only the values."""
    files = RECORDS, RECORDS.with_name(f"variant-{RECORDS.name}")
    values = {(row["instance"], row.get("variant", "")): row["value"] for file in files for row in rows(file)}
    lines = ["fingerprint,name,value"]
    for entry in entries().values():
        key = key_of(entry.name, entry.collection if entry.collection in VARIANTS.values() else "")
        if entry.objective == "makespan" and key in values and entry.collection in _WITH_RECORDS:
            lines.append(f"{entry.fingerprint},{entry.name},{values[key]}")
    return "\n".join(lines) + "\n"


def update(path: Path, columns: Sequence[str], published: dict[Key, int], runs: Iterable[tuple[Key, BenchRun]]) -> int:
    records = {(row["instance"], row.get("variant", "")): row for row in rows(path)} if path.exists() else {}
    if unlisted := records.keys() - published.keys():
        raise click.ClickException(f"there is no published value for {', '.join(map(label, sorted(unlisted)))}")
    for key, record in list(records.items()):
        record["previous"] = str(published[key])
        if int(record["value"]) >= published[key]:
            click.echo(f"dropped {label(key)}: {record['value']} is not below the published {published[key]}")
            del records[key]
    for key, run in runs:
        if key in published and run.value < int(records.get(key, {}).get("value", published[key])):
            cells = *key, run.objective, run.value, published[key], run.sequence, command(run, *key)
            records[key] = dict(zip(VARIANT_COLUMNS, map(str, cells), strict=True))
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(records[key] for key in published if key in records)
    return len(records)


def label(key: Key) -> str:
    return ", ".join(filter(None, key))


def key_of(name: str, variant: str) -> Key:
    """For a name in more-bounds.csv or in coop's own table, such as ta001_F2 or ta001_blocking."""
    if found := re.fullmatch(r"(ta\d+)_F(\d+)", name):
        return found[1], f"{found[2]} factories"
    return name.removesuffix(f"_{variant}"), variant


def published_variants(data: Path) -> dict[Key, int]:
    bounds = [row for row in rows(data / "more-bounds.csv") if row["problem"] in VARIANTS]
    return {key_of(row["instance"], VARIANTS[row["problem"]]): int(row["upper_bound"]) for row in bounds}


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


def command(run: BenchRun, instance: str, variant: str) -> str:
    settings = [setting for setting in run.settings.split() if setting not in _USUAL]
    if any("." in setting.partition("=")[0] for setting in settings):
        raise click.ClickException(f"the run on {run.instance} used a config file, which a command cannot show")
    options = ["--" + setting.removesuffix("=on").replace("=", " ").replace("+", ",") for setting in settings]
    if variant.endswith("factories") and not any(option.startswith("--factories") for option in options):
        options.append(f"--factories {variant.split()[0]}")  # The run's file gave their number.
    source = instance if instance in taillard.INSTANCES else f"{instance}{'' if variant else '_Gap'}.txt"
    return " ".join([f"coop bench {source}", *options, f"--seeds {run.seed}"])


if __name__ == "__main__":
    main()
