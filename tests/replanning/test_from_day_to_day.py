"""A planner's two days, through the commands."""

import json

import openpyxl
import pytest
from click.testing import CliRunner

import coop
from coop.cli import cli
from coop.formats.output import write_result
from tests.plans import result_of
from tests.processes import COOP, mpirun, run

ORDERS = [("A", "Gear", 20, "2027-01-08 15:00"), ("B", "Axle", 30, "2027-01-11 12:00")]
NOW = "2027-01-11 08:20"


def write_plant(path, orders, start):
    sheets = {
        "Orders": [("Order", "Product", "Quantity", "Due"), *orders],
        "Routings": [
            ("Product", "Step", "Work centre", "Minutes per piece", "Setup"),
            *[("Gear", 1, "Saws", 6, 15), ("Gear", 2, "Lathes", 9, 20)],
            *[("Axle", 1, "Saws", 5, 10), ("Axle", 2, "Lathes", 8, 20)],
        ],
        "Machines": [("Machine", "Work centre"), ("Saw 1", "Saws"), ("Saw 2", "Saws"), ("Lathe", "Lathes")],
        "Calendar": [("Start", start), ("Mon-Fri", "08:00", "16:00")],
    }
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


def command(*words):
    outcome = CliRunner().invoke(cli, list(map(str, words)))
    return outcome.exit_code, outcome.output


@pytest.fixture
def friday(tmp_path):
    """Friday's plan, with the files of Friday and of Monday beside it."""
    write_plant(tmp_path / "friday.xlsx", [*ORDERS, ("C", "Gear", 10, "2027-01-12")], "2027-01-08 08:00")
    write_plant(tmp_path / "monday.xlsx", [("N", "Axle", 5, "2027-01-11 11:00"), *ORDERS], "2027-01-11 08:00")
    shop = coop.read(tmp_path / "friday.xlsx")
    write_result(result := result_of(shop, shop.first_order()), tmp_path / "plan.xlsx")
    return result


def test_two_ranks_replan_and_the_checkpoint_keeps_what_has_started(tmp_path, friday):
    search = ["--solvers", "dispatch", "--iterations", 3, "--json"]
    replan = ["solve", "monday.xlsx", "--start", "plan.xlsx", "--now", NOW, "--checkpoint", "run.h5", *search]
    solved = run(*mpirun(2), *COOP, *replan, "--output", "plan.xlsx", cwd=tmp_path)
    assert solved.stderr.count("added 1 job ('N'); dropped 1 job ('C')") == 1, solved.stderr
    resumed = coop.resume(tmp_path / "run.h5", iterations=2).as_dict()

    before = [(row["machine"], row["start_date"], row["end_date"]) for row in friday.as_dict()["schedule"][:4]]
    for result in json.loads(solved.stdout), resumed:
        new, old = result["schedule"][:2], result["schedule"][2:]
        assert [(row["machine"], row["start_date"], row["end_date"]) for row in old] == before
        assert (result["now"], result["now_date"], new[0]["setup_start"]) == (20, "2027-01-11T08:20:00", 20)
    for name in "plan.json", "plan.csv":
        assert command("show", tmp_path / "run.h5", "--output", tmp_path / name)[0] == 0
    for name in "plan.json", "plan.csv", "plan.xlsx", "run.h5":
        status, said = command("verify", tmp_path / "monday.xlsx", tmp_path / name, "--value", resumed["value"])
        assert (status, "4 started operations taken as given" in said) == (0, True), said
    status, said = command("verify", tmp_path / "monday.xlsx", tmp_path / "plan.xlsx", "--now", "2027-01-11 09:00")
    assert (status, "starts before now, Mon 2027-01-11 09:00" in said) == (1, True), said


def test_a_plan_still_verifies_after_a_spreadsheet_has_saved_it_in_its_own_way(tmp_path, friday):
    rows = [["Order", "Machine", "Start", "End"]] + [
        [job, machine, *(f"{moment:%d.%m.%Y %H:%M}" for moment in (start, end))]
        for machine, job, _, start, end, *_ in list(openpyxl.load_workbook(tmp_path / "plan.xlsx").active.values)[1:]
    ]
    (path := tmp_path / "plan.csv").write_text("\n".join(map(";".join, rows)))
    assert command("verify", tmp_path / "friday.xlsx", path)[1].endswith(f"feasible: tardiness {friday.value}\n")


def test_a_replanned_flow_shop_verifies_against_its_own_file(tmp_path):
    write_result(
        coop.solve(coop.read("ta001"), start=range(20), now=300, solvers="dispatch", iterations=1), tmp_path / "a.json"
    )
    assert command("verify", "ta001", tmp_path / "a.json")[0] == 0
