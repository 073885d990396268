"""Measures `auto` on one core on flexible job shops, hybrid flow shops, job shops with due dates, and plants."""

import csv
import subprocess
import tempfile
from collections import defaultdict
from fnmatch import fnmatch
from fractions import Fraction
from itertools import chain
from pathlib import Path
from statistics import mean

import click
import plants

import coop

SETS = {"flexible": "fjsp", "hybrid": "hybrid", "tardiness": "jobshop-twt"}
Row = dict[str, str]


@click.group(help=__doc__, context_settings={"show_default": True})
def main() -> None:
    pass


@main.command()
@click.argument("kind", type=click.Choice(list(SETS)))
@click.argument("names", nargs=-1)
@click.option("--data", envvar="COOP_DATA", required=True, type=click.Path(True, file_okay=False, path_type=Path))
@click.option("--seconds", default=30.0)
def public(kind: str, names: tuple[str, ...], data: Path, seconds: float) -> None:
    """Per cent above more-bounds.csv, on the instances that match one of NAMES, such as "mk0?", or on all.

    To save time, a run stops when it reaches the published lower bound.
    """
    with (data / "more-bounds.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == SETS[kind]]
    deviations = defaultdict(list)
    for row in rows:
        if names and not any(fnmatch(row["instance"], name) for name in names):
            continue
        shop = with_due_dates(data, row) if kind == "tardiness" else coop.read(data / row["file"])
        result, best = coop.solve(shop, time=seconds, target=int(row["lower_bound"]), seed=1), int(row["upper_bound"])
        deviation = 100 * (result.value - best) / max(best, 1)
        deviations[group_of(kind, row)].append(deviation)
        print(
            f"{row['instance']}: {result.value} against {best}, {deviation:+.2f} % in {result.elapsed:.1f} s",
            flush=True,
        )
    for group, each in [*deviations.items(), ("All", list(chain(*deviations.values())))]:
        print(f"| {group} | {len(each)} | {sum(value <= 0 for value in each)} | {mean(each):+.2f} |")


def group_of(kind: str, row: Row) -> str:
    return Path(row["file"]).parent.name if kind == "flexible" else f"{row['jobs']} x {row['machines']}"


def with_due_dates(data: Path, row: Row) -> coop.Shop:
    """By the rule of Singer and Pinedo: due after a multiple of the job's time, with weights of 4, 2 and 1."""
    plain, factor = coop.read(data / row["file"]), Fraction(row["instance"].partition("_f")[2])
    job, machine, time = plain.operations
    fifth, jobs = plain.jobs // 5, []
    for number in range(plain.jobs):
        route = list(zip(machine[job == number].tolist(), time[job == number].tolist(), strict=True))
        due = int(factor * sum(length for _, length in route))
        weight = 4 if number < fifth else 2 if number < plain.jobs - fifth else 1
        jobs.append(
            coop.Job(f"J{number}", [coop.Step({f"M{at}": length}) for at, length in route], due=due, weight=weight)
        )
    return coop.Shop(jobs)


@main.command()
@click.argument("sizes", nargs=-1, type=int)
@click.option("--seed", default=101, help="Of the plants.")
@click.option("--seconds", default=5.0)
@click.option("--peer", help="A Python that has PyJobShop and openpyxl.")
@click.option("--peer-seconds", default=300.0)
def plant(sizes: tuple[int, ...], seed: int, seconds: float, peer: str | None, peer_seconds: float) -> None:
    """The weighted tardiness of invented plants with SIZES orders, as plants.py checks and prices the schedules."""
    for orders in sizes:
        with tempfile.TemporaryDirectory() as folder:
            invented, path = plants.invent(orders, seed), f"{folder}/plant.xlsx"
            plants.save(invented, path)
            shop = coop.read(path)
            jobs, machines = shop.job_names or (), shop.machine_names or ()
            schedule = coop.solve(shop, time=seconds, seed=1).schedule
            cells = [
                orders,
                plants.weighted_tardiness(invented, [(jobs[j], machines[m], *span) for j, m, *span in schedule]),
            ]
            if peer:
                words = [peer, plants.__file__, str(orders), str(seed), path, str(peer_seconds)]
                cells.append(subprocess.run(words, stdout=subprocess.PIPE, text=True).stdout.strip() or "Failed")
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
