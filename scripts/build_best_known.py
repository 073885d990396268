"""Rebuilds coop/catalogue/best_known.csv from a folder of public benchmark files and the tables beside them."""

import csv
from pathlib import Path

import click

from coop.catalogue import published
from coop.formats import read
from coop.problems import ObjectiveName
from coop.problems.variant_names import variant_suffix

# Rows for NPFSP, where each machine has its own job order, are left out: no permutation need reach their values.
PROBLEMS = {"PFSP": "flow", "JSP": "job", "FJSP": None}
# The collections of the flow shop variants. Taillard's own holds only the plain flow shops.
VARIANTS = {"SDST-PFSP": "setups", "BLOCKING-PFSP": "blocking", "NOWAIT-PFSP": "no-wait", "DPFSP": "distributed"}
OBJECTIVES: dict[str, ObjectiveName] = {
    "makespan": "makespan",
    "total_flowtime": "flowtime",
    "total_tardiness": "tardiness",
}
# Square instances cannot be recognised before the table exists.
FORMATS = {"taillard": "machine-rows", "tardiness": "due-job-rows"}


@click.command(help=__doc__)
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path), required=True)
def main(data: Path) -> None:
    rows = [row for row in rows_of(data / "bounds.csv") if row["problem"] in PROBLEMS]
    rows += [row for row in rows_of(data / "more-bounds.csv") if row["set"] == "fjsp" or row["problem"] in VARIANTS]
    # All are read first: reading consults the old table, and a bad file must leave it whole.
    table = [published.Entry._fields, *(entry(data, row) for row in rows)]
    with published.TABLE.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(table)


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def entry(data: Path, row: dict[str, str]) -> published.Entry:
    collection, objective = VARIANTS.get(row["problem"], row["set"]), OBJECTIVES[row["objective"]]
    name, _, factories = row["instance"].partition("_F") if collection == "distributed" else (row["instance"], "", 1)
    problem = read(
        data / row["file"],
        problem=PROBLEMS.get(row["problem"], "flow"),
        objective=objective,
        format=FORMATS.get(row["file"].partition("/")[0]),
        blocking=collection == "blocking",
        no_wait=collection == "no-wait",
        factories=int(factories),
    )
    size = problem.jobs, problem.machines
    if size != (int(row["jobs"]), int(row["machines"])):
        raise click.ClickException(f"{row['file']} is not of the size that bounds.csv gives")
    value, bound = (int(row[column]) if row[column] else None for column in ("upper_bound", "lower_bound"))
    name += variant_suffix(problem)
    return published.Entry(published.fingerprint(problem), collection, name, *size, objective, value, bound)


if __name__ == "__main__":
    main()
