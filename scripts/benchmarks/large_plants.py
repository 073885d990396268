"""The wall time and memory of a whole `coop solve --time 2s` on large plants, from reading to writing the plan."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from multiprocessing import Process
from pathlib import Path

import click
import plants

FORMS = ("xlsx", "csv", "wildcard")


def write(form: str, orders: int, folder: Path) -> None:
    """In the form "wildcard" each order is its own family, and one changeover row covers them all."""
    plant = plants.invent(orders, seed=101)
    if form == "xlsx":
        return plants.save(plant, str(folder / "plant.xlsx"))
    sheets = plants.sheets(plant)
    if form == "wildcard":
        sheets = {
            "Jobs": [("Job", "Saw", "Drill", "Paint"), *[(row[0], *row[2:3] * 3) for row in plant.orders]],
            "Changeovers": [("From", "To", "Minutes"), ("*", "*", 10)],
        }
    for title, rows in sheets.items():
        with (folder / f"{title}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return None


@click.command(help=f"{__doc__}\n\nA case is FORM:ORDERS, and the forms are {', '.join(FORMS)}.")
@click.argument("cases", nargs=-1)
def main(cases: tuple[str, ...]) -> None:
    print("| Plant | Seconds | Of which search | MB |")
    for case in ("csv:100", *(cases or ("xlsx:12000", "csv:20000", "wildcard:8000", "wildcard:32000"))):
        form, _, orders = case.partition(":")
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            # In a process of its own, since a child's peak memory starts from its parent's.
            (writer := Process(target=write, args=(form, int(orders), folder))).start()
            writer.join()
            output = folder / f"plan.{'xlsx' if form == 'xlsx' else 'csv'}"
            words = [sys.executable, "-m", "coop", "solve", *folder.iterdir(), "--time", "2s", "--output", output]
            began = time.perf_counter()
            with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as run:
                summary = run.stdout.read()
                _, status, usage = os.wait4(run.pid, 0)
            took = time.perf_counter() - began
        search = "Failed" if status else summary.partition("\nsearch")[2].split()[0]
        print(f"| {case} | {took:.1f} | {search} | {usage.ru_maxrss >> 10} |", flush=True)


if __name__ == "__main__":
    main()
