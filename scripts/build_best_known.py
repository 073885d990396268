"""Rebuilds coop/formats/best_known.csv from a folder of public benchmark files and the bounds.csv beside them."""

import csv
from pathlib import Path

import click

from coop.catalogue import published
from coop.formats import read

# Rows for NPFSP, where each machine has its own job order, are left out: no permutation need reach their values.
PROBLEMS = {"PFSP": "flow", "JSP": "job"}
OBJECTIVES = {"makespan": "makespan", "total_flowtime": "flowtime", "total_tardiness": "tardiness"}
# Square instances cannot be recognised before the table exists.
FORMATS = {"taillard": "machine-rows", "tardiness": "due-job-rows"}


@click.command(help=__doc__)
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path), required=True)
def main(data: Path) -> None:
    with (data / "bounds.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["problem"] in PROBLEMS]
    with published.TABLE.open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(published.Entry._fields)
        for row in rows:
            problem = read(
                data / row["file"],
                problem=PROBLEMS[row["problem"]],
                objective=OBJECTIVES[row["objective"]],
                format=FORMATS.get(row["set"]),
            )
            size = problem.jobs, problem.machines
            if size != (int(row["jobs"]), int(row["machines"])):
                raise click.ClickException(f"{row['file']} is not of the size that bounds.csv gives")
            key = published.fingerprint(problem)
            table.writerow([key, row["set"], row["instance"], *size, problem.objective, row["upper_bound"]])


if __name__ == "__main__":
    main()
