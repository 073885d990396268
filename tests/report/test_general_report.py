"""The report and the Gantt chart of general shops."""

import json
import re
from datetime import date, datetime
from itertools import pairwise

import openpyxl
import pytest
from matplotlib.figure import Figure

import coop
from coop import Calendar, Job, Machine, Shop, Step
from coop.formats.output import write_result
from coop.replanning.start import starting_point
from coop.report.date_axis import date_marks
from coop.report.page import repeat_command, report_page
from coop.report.timeline import telling_lengths, timeline
from tests import general_shops
from tests.plans import WEEK, random_result, result_of


@pytest.fixture(scope="module")
def result():
    """A is set up 0-1 and runs 1-5, the saw is down 6-8, and B runs 8-12. It is now 2."""
    jobs = [Job("A", [Step({"Saw": 4}, setup=1)]), Job("<B>", [Step({"Saw": 4})], due=9, weight=2)]
    machines = [Machine("Saw", downtime=[(6, 8), (50, 60)]), "Idle"]
    shop = Shop(jobs, machines, calendar=Calendar(datetime(2027, 1, 8, 8), WEEK, unit="h"))
    problem, solution = starting_point(shop, [0, 1], 2)
    return result_of(problem, solution.order)


def rows_under(heading, page):
    table = re.search(f"<h2>{heading}.*?</table>", page, re.DOTALL)[0]
    return [re.findall(r"<t[dh]>([^<]*)", row) for row in table.split("<tr>")[1:]]


def test_the_chart_shows_setups_downtime_late_jobs_now_and_dates(result):
    ax = coop.plot_gantt(result, Figure((12, 3)).add_subplot())
    spans = [[tuple(bar.get_extents().intervalx) for bar in bars.get_paths()] for bars in ax.collections]
    assert spans == [[(1, 5), (8, 12)], [(0, 1)], [(6, 8)]]
    assert [key.get_text() for key in ax.get_legend().get_texts()] == ["late jobs (1)", "setup", "downtime", "now"]
    assert ax.lines[0].get_xdata()[0] == 2
    assert {label.get_position()[0]: label.get_text() for label in ax.get_xticklabels()}[8] == "Mon 11 Jan 08:00"


def test_the_page_lists_late_orders_and_loads(result):
    page = report_page(result)
    assert rows_under("Late orders", page)[1:] == [
        ["&lt;B&gt;", "Mon 2027-01-11 12:00", "Mon 2027-01-11 09:00", "3", "2"]
    ]
    assert rows_under("Machine load", page) == [
        ["Machine", "Processing", "Down", "Load"],
        ["Saw", "7", "2", "88%"],
        ["Idle", "0", "0", "0%"],
    ]
    assert rows_under("Jobs", page)[1] == ["1", "A", "Fri 2027-01-08 09:00", "Fri 2027-01-08 13:00", "", "0"]
    chart = json.loads(re.search('application/json">(.*?)</script>', page)[1])
    assert (chart["downtime"], chart["now"], chart["critical"]) == ([[0, 6, 8]], 2, [])
    assert repeat_command(result).endswith("--now 2")


def test_a_general_shops_critical_path_is_tight_and_begins_at_a_release():
    features = [name for name in general_shops.MIXABLE if name != "downtime"]
    for seed in range(60):
        shop = general_shops.shop(seed, jobs=6, steps=3, features=features, objective="makespan")
        line, arrays = timeline(shop, (result := random_result(shop, seed)).order), shop.arrays
        first, last = line.critical_path[0], line.critical_path[-1]
        assert line.end[last] == result.value
        assert line.start[first] == arrays.release[line.job[first]] or line.setup_start[first] == 0
        for before, after in pairwise(line.critical_path):
            gap = line.start[after] - line.end[before]
            by_job = before in arrays.predecessors()[after] and gap == arrays.transport[before]
            assert by_job or (line.machine[before] == line.machine[after] and gap == line.setup[after])


def test_a_name_is_cut_only_where_it_differs_from_the_others():
    assert telling_lengths(["SO-1002", "Gearbox", "SO-1001", "SO-2000"]) == [7, 1, 7, 4]


def test_date_marks_skip_the_time_that_is_not_worked():
    levels = date_marks(Calendar(datetime(2027, 1, 7, 12), WEEK, unit="h"), 0, 21)
    assert [(4, "Fri 8 Jan"), (12, "Mon 11 Jan"), (20, "Tue 12 Jan")] in levels


def test_due_dates_are_shown_as_they_were_entered(tmp_path):
    """Friday's end, Saturday and Sunday noon are all one working time."""
    entered = {"A": date(2027, 1, 8), "B": date(2027, 1, 9), "C": datetime(2027, 1, 10, 12), "D": date(2027, 1, 7)}
    sheets = {
        "Orders": [("Order", "Machine", "Minutes", "Due"), *((name, "Saw", 900, due) for name, due in entered.items())],
        "Calendar": [("Start", "2027-01-07 08:00"), ("Mon-Fri", "08:00", "16:00")],
    }
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "plant.xlsx")
    coop.solve(
        coop.read(tmp_path / "plant.xlsx"), now=5, solvers="dispatch", iterations=1, checkpoint=tmp_path / "run.h5"
    )
    result = coop.load(tmp_path / "run.h5")

    page = report_page(result)
    for text in "Fri 2027-01-08", "Sat 2027-01-09", "Sun 2027-01-10 12:00", "Thu 2027-01-07":
        assert f"<td>{text}</td>" in page
    write_result(result, tmp_path / "plan.xlsx")
    _, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["By order"]
    shown = {row[0].value: row[-2].value if "hh" in row[-2].number_format else row[-2].value.date() for row in rows}
    assert shown == entered
