"""One shop on several sheets, or in several files."""

from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from click.testing import CliRunner

from coop import InputError, read
from coop.cli import cli
from coop.formats import read_instance
from coop.formats.instances import expand
from tests.shop_files import facts, workbook

PLANT = {
    "Orders": "Order,Product,Quantity,Release,Due,Weight,After\nA,Hub,2,0,50,2,\nB,Pin,3,5,40,1,A",
    "Routings": "Product,Step,Work centre,Minutes per piece,Setup\nHub,10,Saws,2,5\nHub,20,Mills,1,0\nPin,10,Mills,4,1",
    "Machines": "Machine,Work centre\nSaw,Saws\nMill 1,Mills\nMill 2,Mills",
    "Changeovers": "Work centre,From,To,Minutes\nSaws,Hub,Pin,7\nSaws,Pin,Hub,9",
    "Downtime": "Machine,Start,End\nMill 2,30,45",
}
FACTS = {
    "A": "Saw:4+5 Mill 1:2|Mill 2:2",
    "B": "Mill 1:12+1|Mill 2:12+1",
    "release": {"B": 5},
    "due": {"A": 50, "B": 40},
    "weight": {"A": 2, "B": 1},
    "waits": {("A", "B")},
    "changeovers": {("Saw", "A", "B"): 7, ("Saw", "B", "A"): 9},
    "down": {("Mill 2", 30, 45)},
}


def plant(**changes):
    """A sheet that is set to None is left out."""
    return workbook(**{name: rows for name, rows in (PLANT | changes).items() if rows is not None})


def reversed_columns(rows):
    return "\n".join(",".join(line.split(",")[::-1]) for line in rows.split("\n"))


SAME_PLANT = {
    "as documented": PLANT,
    "unnamed sheets, backwards": {f"Sheet{at}": rows for at, rows in enumerate(reversed(PLANT.values()), 1)},
    "columns backwards": {name: reversed_columns(rows) for name, rows in PLANT.items()},
    "titles": {name: f"{name} of week 12\nPrinted,2027-03-01\n\n{rows}" for name, rows in PLANT.items()},
    "capitals": {name.upper(): rows.replace(top := rows.split("\n")[0], top.upper()) for name, rows in PLANT.items()},
    "other words": {
        "Demand": "Sales order no,Item,Qty,Earliest start,Delivery date,Priority,Depends on\n"
        "A,hub,2,,50,2,\nB,PIN,3,5,40,1,a\nTotal,,5",
        "Process": "Part number,Op no,Description,Machine group,Cycle time (min),Set-up (min)\n"
        "Hub,20,mill,MILLS,1,\nPin,10,mill,mills,4,1\nHub,10,cut,Saws,2,5",
        "Resources": "Group,Resource\nSaws,Saw\nMills,Mill 1\nMills,Mill 2",
        "Cleaning": "Previous product,Next product,Setup time,Machine\nHub,Pin,7,Saw\nPin,Hub,9,Saw",
        "Maintenance": "Resource,From,To,Reason\nMill 2,30,45,oil",
    },
    "titles like headings or shifts": {
        name: f"Order,book 2027\nPrinted on Monday at 08:00\n\n{rows}" for name, rows in PLANT.items()
    },
    "remarks below": {name: f"{rows}\n\nAll times in minutes" for name, rows in PLANT.items()},
    "headings that only the cells explain": PLANT
    | {
        "Orders": PLANT["Orders"].replace("Product", "Style"),
        "Machines": PLANT["Machines"].replace("Work centre", "Type"),
    },
    "more columns of orders": PLANT
    | {
        "Orders": "Order,Product,Quantity,Release,Due,Weight,After,Reference,Ship from,Ship to,Line,Hours\n"
        "A,Hub,2,0,50,2,,PO/12,Leeds,York,1,4\nB,Pin,3,5,40,1,A,PO/13,Leeds,Hull,2,5"
    },
    "other sheets": PLANT | {"Stock": "Product,Quantity\nSteel,4", "Notes": "Read me\nMade on Monday at 09:00"},
    "downtime as a calendar": {**PLANT, "Downtime": None, "Calendar": PLANT["Downtime"]},
    "setups apart": PLANT
    | {
        "Routings": "Product,Step,Work centre,Minutes per piece\nHub,10,Saws,2\nHub,20,Mills,1\nPin,10,Mills,4",
        "Setups": "Product,Work centre,Minutes\nHub,Saws,5\nPin,Mills,1",
    },
    "transitions": {
        **PLANT,
        "Changeovers": None,
        "Transitions": "Machine,Old product,New product,Cleaning time\nSaw,Hub,Pin,7\nSaw,Pin,Hub,9",
    },
    "changeovers under machines": PLANT | {"Changeovers": "From,To,Saws,Mills\nHub,Pin,7,-\nPin,Hub,9,0"},
    "a machine in a matrix's corner": PLANT | {"Changeovers": "Saw,Hub,Pin\nHub,0,7\nPin,9,0"},
    "a turned matrix": {**PLANT, "Changeovers": None, "Setups_Saw": "To/From,Hub,Pin\nHub,0,9\nPin,7,0"},
    "lists of machines": PLANT
    | {"Machines": [["Work center", "Machines"], ["Saws", "Saw"], ["Mills", "Mill 1, Mill 2"]]},
    "a matrix for one machine": {**PLANT, "Changeovers": None, "Setups_Saw": "From/To,Hub,Pin\nHub,0,7\nPin,9,-"},
    "matrices by machine": PLANT | {"Changeovers": "Machine,From,Pin,Hub\nSaw,Hub,7,0\nSaw,Pin,,9"},
    "any family": PLANT | {"Changeovers": "Machine,From,To,Minutes\nSaw,*,*,9\nSaw,Hub,Pin,7"},
    "families of products": PLANT
    | {
        "Products": "Product,Family\nPin,Y\nHub,X\nCap,Z",
        "Changeovers": "Machine,From,To,Minutes\nSaw,X,Y,7\nSaw,Y,X,9",
    },
    "a length of downtime": PLANT | {"Downtime": "Machine,Start,Duration\nMill 2,30,15"},
    "predecessors apart": PLANT
    | {"Orders": PLANT["Orders"].replace(",After", "").removesuffix(",A"), "Links": "Order,Predecessor\nB,A"},
    "routes by order": PLANT
    | {"Routings": "Order,Step,Work centre,Minutes per piece,Setup\nA,1,Saws,2,5\nA,2,Mills,1,0\nB,1,Mills,4,1"},
    "routes in columns": PLANT
    | {"Routings": "Product,Saws per piece,Saws setup,Mills per piece,Mills setup\nHub,2,5,1,0\nPin,,,4,1"},
}


@pytest.mark.parametrize("spelling", SAME_PLANT)
def test_every_spelling_gives_the_same_plant(file, spelling):
    shop = read(file(workbook(**{name: rows for name, rows in SAME_PLANT[spelling].items() if rows})))
    assert (facts(shop), shop.objective) == (FACTS, "weighted-tardiness")
    assert (shop.machine_names, shop.centres) == (("Saw", "Mill 1", "Mill 2"), ("Saws", "Mills", "Mills"))


def test_the_sheets_may_be_files(file):
    paths = [file(rows.replace(",", ";"), f"setup-study-{name}.csv") for name, rows in PLANT.items()]
    assert facts(read(*paths)) == facts(read(paths[::-1])) == FACTS
    assert read(*paths).name == "setup-study"
    with pytest.raises(InputError, match=r"setup-study-Orders\.csv, line 3: the product 'Cap' has no routing"):
        read(file(PLANT["Orders"].replace("Pin", "Cap"), "setup-study-Orders.csv"), *paths[1:])


def test_it_says_what_it_understood_and_what_it_left_out(file):
    routings = PLANT["Routings"].replace("Setup", "Setup,Bin") + ",2\nCap,10,Saws,1"
    path = file(plant(Routings=routings, Rates="Code,Rate\nx,1", About="Version 3"))
    summary, *notes = read_instance(path).describe().splitlines()
    assert summary.startswith("shop: general shop, 2 orders, 2 work centres with 3 machines, alternative machines, rel")
    assert "downtime; minimising weighted tardiness" in summary
    assert notes == [
        "note: sheet 'Routings': routings that no order calls for: 'Cap'",
        "note: sheet 'Routings': columns not used: 'Bin'",
        "note: sheet 'Rates' is not used",
        "note: sheet 'About' is not used",
    ]
    assert expand([str(path)]) == [str(path)]
    assert "sheets not used: 'Orders', 'Machines'" in read_instance(f"{path}:Routings").describe()


def test_a_plant_with_no_general_feature_keeps_its_fast_solvers(file):
    sheets = {
        "Orders": "Order,Product,Quantity\nA,Hub,2\nB,Hub,3",
        "Routings": "Product,Work centre,Time per piece\nHub,Saws,2\nHub,Mills,1",
        "Machines": "Machine,Work centre\nMill,Mills\nLathe,Lathes\nSaw,Saws",
    }
    shop = read(file(workbook(**sheets)))
    assert (shop.kind, facts(shop)) == ("flow", {"A": "Saw:4 Mill:2", "B": "Saw:6 Mill:3"})


TIMES, ROUTES = "Job,O1,O2\nA,3,7\nB,4,5", "Job,O1,O2\nB,2,1\nA,1,2"
JOB_SHOP = {"A": "1:3 2:7", "B": "2:4 1:5"}


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"Sheet1": ROUTES, "Sheet2": TIMES}, JOB_SHOP),
        ({"Times": "Job,O1,O2,Batches\nA,3,7,1\nB,4,5,2\nTotal,7,12,3", "Machines": ROUTES}, JOB_SHOP),
        (
            {"Jobs": "Job,Mix,Bake\nA,3,4", "Settings": "No.,Phase,Machines\n1,Mix,1\n2,Bake,2"},
            {"A": "Mix:3 Bake 1:4|Bake 2:4"},
        ),
        ({"Durations": TIMES, "Routing": "Job,O2,O1\nA,2,1\nB,1,2"}, JOB_SHOP),
        ({"Machine_times": "Job,M1,M2\nA,3,7\nB,5,4", "Sequence": ROUTES}, JOB_SHOP),
        ({"X": TIMES, "Y": "Job,O1,O2\nA,Saw,Mill\nB,Mill,Saw"}, {"A": "Saw:3 Mill:7", "B": "Mill:4 Saw:5"}),
        ({"Times": TIMES, "Machines": ROUTES, "Due": "Job,Due\nB,9\nA,8"}, JOB_SHOP | {"due": {"A": 8, "B": 9}}),
        (
            {"Times": TIMES, "Machines": ROUTES, "Setups": "Job,O1,O2\nA,1,0\nB,0,6"},
            {"A": "1:3+1 2:7", "B": "2:4 1:5+6"},
        ),
        ({"Setup_times": "Job,Mix,Bake\nA,1,0", "Jobs": "Job,Mix,Bake\nA,3,4"}, {"A": "Mix:3+1 Bake:4"}),
        ({"Jobs": "Job,Mix,Bake\nA,3,4", "X": "Count,Stage\n2,bake\n1,mix"}, {"A": "mix:3 bake 1:4|bake 2:4"}),
        (
            {"Jobs": "Job,Mix,Bake\nA,3,4", "X": "Station,No. of machines\nMix,1\nBake,2"},
            {"A": "Mix:3 Bake 1:4|Bake 2:4"},
        ),
        ({"Jobs": "Job,Mix,Bake\nA,3,4", "Machines": "Mix,Bake\n1,2"}, {"A": "Mix:3 Bake 1:4|Bake 2:4"}),
        ({"Jobs": "Job,Mix,Bake\nA,3,4", "Travel": ",Mix,Bake\nMix,0,6\nBake,2,0"}, {"A": "Mix:3 >6 Bake:4"}),
    ],
)
def test_tables_side_by_side_make_one_shop(file, sheets, expected):
    assert facts(read(file(workbook(**sheets)))) == expected


def test_two_bare_matrices_make_one_shop(file):
    assert facts(read(file("1,2\n2,1\n", "a.csv"), file("3 7\n4 5\n", "b.txt"))) == {"1": "1:3 2:7", "2": "2:4 1:5"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Orders": PLANT["Orders"].replace("Pin", "Cap")}, "sheet 'Orders', row 3: the product 'Cap' has no routing"),
        (
            {"Orders": PLANT["Orders"].replace("2,\n", "2,B\n")},
            r"sheet 'Orders', row \d: these jobs wait for each other",
        ),
        ({"Orders": PLANT["Orders"].replace("B,", "A,")}, "sheet 'Orders', row 3: the order 'A' is already on row 2"),
        ({"Orders": PLANT["Orders"].replace(",3,", ",,")}, "sheet 'Orders', row 3: 'B' has no quantity"),
        ({"Machines": "Machine,Work centre\nSaw,Saws"}, "sheet 'Routings', row 3: this step has no machine: 'Mills'"),
        ({"Machines": PLANT["Machines"] + "\nSaw,Mills"}, "sheet 'Machines', row 5: .*listed twice"),
        ({"Machines": "Work centre,Machines\nSaws,1\nMills,0"}, "sheet 'Machines', row 3: .*from 1"),
        (
            {"Changeovers": PLANT["Changeovers"] + "\nOvens,Hub,Pin,1"},
            "sheet 'Changeovers', row 4: 'Ovens' is no machine",
        ),
        ({"Changeovers": PLANT["Changeovers"] + "\nSaws,Hub,Pin,1"}, "sheet 'Changeovers', row 4: an earlier row"),
        ({"Downtime": "Machine,Start,End\nOven,1,2"}, "sheet 'Downtime', row 2: 'Oven' is no machine"),
        ({"Downtime": "Machine,Start,End\nSaw,3,2"}, "sheet 'Downtime', row 2: .*ends before it starts"),
        ({"Downtime": "Machine,Start,End\nSaw,3,\nSaw,4,5"}, "sheet 'Downtime', row 2: .*a start and an end"),
        ({"Moves": "From,To,Minutes\nSaw,Mill 1,3"}, "sheet 'Moves', row 1: .*depends on the choice of machines"),
        ({"Routings": "Product,Saws,Ovens\nHub,2,\nPin,3,"}, "sheet 'Routings', row 1: .*'Ovens' is not in"),
        ({"Routings": None}, "no table gives the routes"),
        ({"Settings": "Blocking,yes"}, "can have blocking, and this shop has alternatives"),
        ({"Settings": "No idle,yes"}, "sheet 'Settings', row 1: a no-idle shop"),
        ({"Calendar": "Mon-Fri,08:00,16:00"}, "sheet 'Calendar' needs the moment that the plan starts"),
        ({"Calendar": "Start,2027-03-01\nMonday,8"}, "sheet 'Calendar', row 2: .*a start and an end"),
        ({"Calendar": "Start,2027-03-01\nLunch,Mon,12:00,13:00"}, "breaks but no shifts"),
        ({"Calendar": "Day,From,To,Break (min)\nMon,08:00,16:00,30"}, "row 2: a break needs its start and its end"),
        ({"Calendar": "Date,Day,From,To\n2027-03-01,Mon,08:00,16:00"}, "row 2: working hours go by weekday"),
        ({"Orders": "Order,Product,Quantity"}, "sheet 'Orders', row 1: there are no rows"),
        ({"Setups": "Machine,Minutes\nSaws,5"}, "sheet 'Setups', row 1: the routes give setups too"),
        ({"Calendar": "Machine,Day,From,To\nSaw,Mon,08:00,16:00"}, "row 2: working hours hold for the whole shop"),
        ({"Calendar": "Start,03/04/2027"}, "row 1: 03/04/2027 may begin with the day or the month"),
        ({"Calendar": "Start,2027-02-30"}, "row 1: there is no date"),
        ({"Calendar": "Start,2027-03-01T08:00+01:00"}, "no time zone"),
        ({"Downtime": "Machine,Start,End\nSaw,2027-03-01,2027-03-02"}, "row 2: .*the moment that the plan starts"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_contradictions_name_the_sheet_and_row(file, changes, message):
    with pytest.raises(InputError, match=message):
        read(file(plant(**changes)))


START = datetime(2027, 3, 25, 8)  # A Thursday. Friday is a holiday.
WEEK = "Day,From,To\nStart,2027-03-25 08:00\nMon-Fri,08:00,12:00\nMon-Fri,13:00,17:00\nHoliday,2027-03-26"
DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday")


def dated(release=None, due=None, **sheets):
    orders = [["Order", "Product", "Release", "Due"], ["A", "Hub", release, due]]
    return workbook(Orders=orders, Routings="Product,Machine,Minutes\nHub,Saw,30", **sheets)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Calendar": WEEK},
        {"Calendar": WEEK.replace("12:00\nMon-Fri,13:00,17:00", "17:00\nLunch,12:00,13:00")},
        {
            "Calendar": "Weekday,From,To,Break start,Break end,Working\n"
            "Mon-Fri,8,17,12:00,13:00,yes\nSat,8,12,,,no\nStart,2027-03-25 08:00",
            "Days_off": "Date,Reason\n2027-03-26,End of the quarter",
        },
        {
            "Shifts": "Start,End,Mon,Tue,Wed,Thu,Fri,Sat\n08:00,12:00,x,x,x,x,x,\n13:00,17:00,1,1,1,1,1,0",
            "Calendar": "Start,2027-03-25 08:00\nDate,Hours\n2027-03-25,8\n2027-03-26,0",
        },
        {"X": "Plan start,25/03/2027,8:00\nWeekdays,8am-12pm,1pm-5pm\nSaturday,closed\n26.03.2027,Good Friday"},
        {"Calendar": WEEK.replace("Holiday,2027-03-26", "Holiday,2027-03-26,2027-03-28\nSunday,08:00,12:00")},
        {"Calendar": WEEK.replace("Holiday,2027-03-26", "Holiday\nHoliday,2027-03-26,2027-03-28\nSat,08:00,12:00")},
        {
            "Shifts": [["Shift", "Weekday", "Start", "End"]]
            + [[1 + (begin > 8), day, time(begin), time(begin + 4)] for day in DAYS for begin in (8, 13)],
            "Holidays": [["Date", "Name"], [date(2027, 3, 26), "Good Friday"]],
            "Settings": [["Start", START]],
        },
        {
            "Calendar": [["Day", "Start", "End", "Start", "End", "Holidays", "Plan start"]]
            + [
                [day, "8:00", "12:00", "13:00", "17:00", *([date(2027, 3, 26), START] * (day == "Monday"))]
                for day in DAYS
            ]
        },
    ],
)
def test_work_pauses_outside_the_working_hours(file, sheets):
    shop = read(file(dated(datetime(2027, 3, 25, 13, 30), datetime(2027, 3, 29, 9), **sheets)))
    assert facts(shop) == {"A": "Saw:30", "release": {"A": 270}, "due": {"A": 540}}
    assert (shop.calendar.start, shop.objective) == (START, "tardiness")


@pytest.mark.parametrize(
    "due",
    [
        "2027-03-29T09:00:00",
        "29/03/2027 9:00",
        "3/29/27 9:00 AM",
        "29.3.2027 09:00",
        "Mon, 29 Mar 2027 9am",
        "March 29, 2027 09:00",
    ],
)
def test_dates_may_be_text(file, due):
    assert facts(read(file(dated(due=due, Calendar=WEEK))))["due"] == {"A": 540}


def test_a_date_and_its_time_may_stand_apart(file):
    orders = "Order,Product,Due date,Due time\nA,Hub,2027-03-29,09:00"
    content = workbook(Orders=orders, Routings="Product,Machine,Minutes\nHub,Saw,30", Calendar=WEEK)
    assert facts(read(file(content)))["due"] == {"A": 540}


def test_a_night_shift_has_its_break_on_the_next_day(file):
    calendar = "Start,2027-03-25\nDay,From,To,Break,Crew\nSun,22:00,06:00,02:00-02:30,4"
    reading = read_instance(file(dated(Calendar=calendar)))
    assert reading.problem.calendar.hours == {"sun": ["22:00-24:00"], "mon": ["00:00-02:00", "02:30-06:00"]}
    assert "sheet 'Calendar': columns not used: 'Crew'" in reading.notes


def test_a_bare_date_is_a_whole_day(file):
    downtime = [["Machine", "Start", "End"], ["Saw", date(2027, 3, 29), date(2027, 3, 30)]]
    reading = read_instance(file(dated(date(2027, 3, 29), date(2027, 3, 29), Calendar=WEEK, Downtime=downtime)))
    assert facts(reading.problem) == {
        "A": "Saw:30",
        "release": {"A": 480},
        "due": {"A": 960},
        "down": {("Saw", 480, 1440)},
    }
    assert "means the end of that day" in reading.describe()


@pytest.mark.parametrize(
    "downtime",
    [
        [["Machine", "Start", "End"], ["Saw", datetime(2027, 3, 25, 22), datetime(2027, 3, 26)]],
        [["Machine", "Start", "Hours"], ["Saw", datetime(2027, 3, 25, 22), 2]],
        [["Machine", "Date", "From", "To"], ["Saw", date(2027, 3, 25), time(22), timedelta(days=1)]],
    ],
)
def test_without_a_calendar_time_runs_from_the_first_release(file, downtime):
    reading = read_instance(file(dated(START, START + timedelta(days=1), Downtime=downtime)))
    assert facts(reading.problem) == {"A": "Saw:30", "due": {"A": 1440}, "down": {("Saw", 840, 960)}}
    assert "time 0 is 2027-03-25 08:00, the earliest release date; minutes count round the clock" in reading.notes


def test_the_template_can_be_filled_in_and_is_never_overwritten(tmp_path):
    path = tmp_path / "plan.xlsx"
    assert CliRunner().invoke(cli, ["template", str(path)]).exit_code == 0
    with pytest.raises(InputError, match="sheet 'Orders', row 1: there are no rows under the header"):
        read(path)
    book = openpyxl.load_workbook(path)
    book["Orders"].append(["A", "Hub", 2])
    book["Routings"].append(["Hub", 10, "Saw", 3])
    book.save(path)
    assert (facts(read(path)), read_instance(path).notes) == ({"A": "Saw:6"}, ())

    book["Orders"]["E2"] = datetime(2027, 3, 29, 9)
    book["Routings"].append(["Hub", 20, "Oven", None, 40, 5])
    book["Calendar"]["B2"], book["Calendar"]["B3"], book["Calendar"]["C3"] = START, time(8), time(16)
    book.save(path)
    again = CliRunner().invoke(cli, ["template", str(path)])
    assert (again.exit_code, "exists" in again.stderr) == (2, True)
    assert facts(read(path)) == {"A": "Saw:6 Oven:40+5", "due": {"A": 60}}
