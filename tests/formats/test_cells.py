"""What a sheet or a CSV file shows is what is read."""

import io
import re
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from openpyxl.comments import Comment

from coop import InputError, read
from coop.formats import read_instance
from tests.shop_files import facts, workbook

ROUTINGS = "Product,Machine,Minutes\nHub,Saw,30"
START = "Start,2027-03-22 06:00"


def edited(content, change):
    book = openpyxl.load_workbook(io.BytesIO(content))
    change(book)
    book.save(result := io.BytesIO())
    return result.getvalue()


def rewritten(content, pattern, replacement):
    """With a change to the XML, for what openpyxl cannot write."""
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(pattern, replacement, old.read(name).decode()))
    return result.getvalue()


def merged(rows, *ranges):
    return edited(workbook(Plan=rows), lambda book: list(map(book["Plan"].merge_cells, ranges)))


def formatted(content, sheet, **formats):
    def change(book):
        for cell, code in formats.items():
            book[sheet][cell].number_format = code

    return edited(content, change)


def with_due(due, heading="Due", **sheets):
    return workbook(Orders=[["Order", "Product", heading], ["A", "Hub", due]], Routings=ROUTINGS, **sheets)


@pytest.mark.parametrize(
    ("rows", "ranges", "expected"),
    [
        ("Job,Saw,Due\nA,1,9\nB,2,", ["C2:C3"], {"A": "Saw:1", "B": "Saw:2", "due": {"A": 9, "B": 9}}),
        ("Job,Machine,Time,Setup\nA,Saw,1,5\n,Mill,2,", ["A2:A3", "D2:D3"], {"A": "Saw:1+5 Mill:2+5"}),
        ("Job,Saw,Mill\nA,1,\nB,,", ["B2:C3"], {"A": "Saw:1 Mill:1", "B": "Saw:1 Mill:1"}),
        ("\n,,Week 12\n,,Job,Saw\n,,A,1\n,,B,", ["C2:D2", "D4:D5"], {"A": "Saw:1", "B": "Saw:1"}),
        ("Job,Machine,Time\nA,Saw,1\n\nA,Mill,2", ["A2:A3", "B2:B3", "C2:C3"], {"A": "Saw:1 Mill:2"}),
        ("Job,Saw,Mill\n,min,min\nA,1,2", ["A1:A2"], {"A": "Saw (min):1 Mill (min):2"}),
        (
            "Plan,,,,Week 12\nJob,Saw,,Mill\n,Setup,Time,Setup,Time\nA,1,2,3,4",
            ["A2:A3", "B2:C2", "D2:E2"],
            {"A": "Saw:2+1 Mill:4+3"},
        ),
    ],
)
def test_a_merged_cell_holds_in_all_its_rows_and_columns(file, rows, ranges, expected):
    assert facts(read(file(merged(rows, *ranges)))) == expected


@pytest.mark.parametrize("stored", ["<v/>", "<v>0</v>", ""])
@pytest.mark.parametrize("heading", ["Due", "Setup", "Quantity", "Mill"])
def test_a_formula_that_was_never_calculated_is_refused(file, stored, heading):
    content = rewritten(workbook(Plan=f"Job,Saw,{heading}\nA,1,4\nB,2,=5*8"), r"<v ?/>|<v></v>", stored)
    with pytest.raises(InputError, match=f"row 3: under '{heading}', a formula was never calculated"):
        read(file(content))


def test_a_calculated_zero_is_a_value(file):
    zeros = rewritten(workbook(Plan="Job,Saw\nA,=1-1\nB,=3*1"), r"<v ?/>|<v></v>", "<v>0</v>")
    assert facts(read(file(rewritten(zeros, ' fullCalcOnLoad="1"', ""))))["A"] == "Saw:0"
    assert facts(read(file(rewritten(zeros, r"1</f><v>0(?=.{0,30}</sheetData)", "1</f><v>3"))))["A"] == "Saw:0"


def test_totals_and_other_sheets_need_not_be_calculated(file):
    content = workbook(Plan="Job,Saw,Total\nA,1,=B2\nTotal,=B2,=C2", About="Count,=1+1")
    reading = read_instance(file(content))
    assert facts(reading.problem) == {"A": "Saw:1"}
    assert "never calculated" in reading.describe()


@pytest.mark.parametrize(
    ("code", "due"),
    [
        ("yyyy-mm-dd hh:mm", 1080),
        ("m/d/yy h:mm", 1080),
        ("dd.mm.yyyy HH:MM:SS", 1080),
        ("yyyy-mm-dd", 2520),
        ('[$-th-TH]d"th" mmm yyyy', 2520),
    ],
)
def test_midnight_is_the_start_of_a_day_if_the_cell_shows_it(file, code, due):
    content = formatted(with_due(datetime(2027, 3, 23), Calendar=START), "Orders", C2=code)
    assert facts(read(file(content)))["due"] == {"A": due}


def test_a_day_typed_into_an_earlier_template_still_lasts_to_its_end(file):
    def add_help(book):
        book["Orders"]["C1"].comment = Comment("A date with no time means the end of that day.", "coop")

    content = formatted(with_due(date(2027, 3, 23), Calendar=START), "Orders", C2=r"yyyy\-mm\-dd\ hh:mm")
    assert facts(read(file(edited(content, add_help))))["due"] == {"A": 2520}


def test_names_that_look_like_escapes_or_formulas_are_kept(file):
    content = workbook(Plan="Job,Saw\nPlate_x005F_x0041_B,1\n'=1,2\n#N/A?,3")
    assert read(file(content)).job_names == ("Plate_x0041_B", "'=1", "#N/A?")


@pytest.mark.parametrize(
    "due",
    [
        *("23 Sept 2027", "23 Sept. 2027", "23rd September, 2027", "Sept 23rd, 2027", "Sep. 23 2027", "23-SEP-27"),
        *("23SEP2027", "23/Sep/2027", "2027-Sep-23", "23. Sept. 2027", "23. 9. 2027", "Thu 23/09/2027", "Do, 23.09.27"),
        *(20270923, "20270923", "20270924 00:00", 202709240000, "20270924T000000", 46653, "46653,99999"),
        *("23 Sept 2027 24:00", "Sept 24, 2027 at 12:00 a.m."),
    ],
)
def test_every_spelling_of_a_day_gives_the_same_due_date(file, due):
    assert facts(read(file(with_due(due, Calendar="Start,2027-09-23 06:00"))))["due"] == {"A": 1080}


@pytest.mark.parametrize("start", [46468.25, 202703220600])
def test_a_calendar_may_have_lost_its_formats(file, start):
    rows = [["Day", "From", "To"], ["Start", start], ["Mon-Fri", 0.25, 1], ["Sat", 600, 1430], ["Holiday", 46469]]
    calendar = read(file(with_due(46470.5, Calendar=rows))).calendar
    assert (calendar.start, calendar.holidays) == (datetime(2027, 3, 22, 6), [date(2027, 3, 23)])
    assert (calendar.hours["mon"], calendar.hours["sat"]) == (["06:00-24:00"], ["06:00-14:30"])


def test_day_numbers_are_told_from_times(file):
    def due(*arguments, **sheets):
        return facts(read(file(with_due(*arguments, **sheets))))["due"]["A"]

    assert due(46469.5, Calendar=START) == 1800
    assert due(46469.5, "Due (min)", Calendar=START) == 46469.5
    assert due(45000) == 45000
    assert facts(read(file("Job,Saw (s),Due\nA,900,45123\n")))["due"] == {"A": 45123}
    with pytest.raises(
        InputError, match="row 2: under 'Due', 46469 may be a spreadsheet's number for the date 2027-03"
    ):
        due(46469)
    with pytest.raises(InputError, match="a date needs the moment that the plan starts"):
        due(20270323)
    released = read_instance(file("Job,Saw (min),Release,Due\nA,5,46468.25,46469.5\n"))
    assert facts(released.problem)["due"] == {"A": 1800}
    assert "46469.5 is read as the date 2027-03-23 12:00" in released.describe()
    assert "may be a spreadsheet's number" in read_instance(file("Job,Saw,Due\nA,5,46469\n")).describe()


@pytest.mark.parametrize(("end", "code"), [(1, "h:mm"), (1, "[h]:mm"), (0, "hh:mm"), ("24:00", "@"), ("midnight", "@")])
def test_a_shift_may_end_at_midnight(file, end, code):
    content = with_due(60, Calendar=[["Start", date(2027, 3, 22)], ["Monday", time(16), end]])
    assert read(file(formatted(content, "Calendar", C2=code))).calendar.hours == {"mon": ["16:00-24:00"]}


def test_a_shift_may_end_on_the_next_day(file):
    content = with_due(60, Calendar=[["Start", date(2027, 3, 22)], ["Monday", time(22), 1.25]])
    hours = read(file(formatted(content, "Calendar", C2="h:mm"))).calendar.hours
    assert hours == {"mon": ["22:00-24:00"], "tue": ["00:00-06:00"]}


@pytest.mark.parametrize(
    ("headings", "setup", "expected"),
    [
        ("Minutes,Setup", timedelta(minutes=90), "Saw:2+90"),
        ("Minutes,Setup minutes", timedelta(hours=25), "Saw:2+1500"),
        ("Time,Setup", time(1, 30), "Saw:2+90"),
        ("Hours,Setup", time(1, 30), "Saw:2+1.5"),
        ("Hours,Setup (h)", time(0, 20), "Saw:120+20"),
        ("Minutes,Setup", time(0, 0, 20), "Saw:120+20"),
        ("Minutes,Setup [h]:mm", "1:30", "Saw:2+90"),
        ("Minutes,Setup (mm:ss)", "1:30", "Saw:2+1.5"),
        ("Minutes,Setup", "1 h 30 min", "Saw:2+90"),
        ("Minutes,Setup", "PT1H30M", "Saw:2+90"),
    ],
)
def test_a_length_of_time_may_carry_its_own_unit(file, headings, setup, expected):
    rows = [["Job", "Machine", *headings.split(",")], ["A", "Saw", 2, setup]]
    assert facts(read(file(workbook(Plan=rows)))) == {"A": expected}


def test_all_times_may_be_durations(file):
    rows = [["Job", "Saw", "Mill"], ["A", timedelta(minutes=5), time(1)]]
    assert facts(read(file(workbook(Plan=rows)))) == {"A": "Saw (min):5 Mill (min):60"}


@pytest.mark.parametrize(
    ("setups", "message"),
    [(("1:30", "0:10"), r"line 2: .*add \(h:mm\) or \(mm:ss\)"), (("1:30:00", "5"), "line 3: .*not a length of time")],
)
def test_a_doubtful_duration_is_refused(file, setups, message):
    with pytest.raises(InputError, match=message):
        read(file("Job,Machine,Minutes,Setup\nA,Saw,1,{}\nB,Saw,1,{}\n".format(*setups)))


@pytest.mark.parametrize(
    "text",
    [
        "job,Saw\n---,---\nA,1\nB,2\n",
        "job;Saw\n========\nA;1\n-;-\nB;2\n________\n",
        "| job | Saw |\n|:----|----:|\n| A | 1 |\n| B | 2 |\n",
        "+-----+-----+\n| job | Saw |\n+=====+=====+\n| A   | 1   |\n| B   | 2   |\n+-----+-----+\n",
        "job  Saw\n----  ---\nA 1\nB 2\n",
        "job  Saw\n---  ---\nA      1\nB      2\n",
        "// made on Monday, by hand\njob,Saw\n// urgent, first\nA,1\n# later, perhaps\nB,2\n",
    ],
)
def test_rules_and_comments_are_no_rows(file, text):
    assert facts(read(file(text))) == {"A": "Saw:1", "B": "Saw:2"}


@pytest.mark.parametrize("comment", ["// from week 12, 2027", "#todo,check these", "# 2 rush jobs, added late"])
def test_a_comment_may_hold_a_comma(file, comment):
    assert read(file(f"job,Saw,Mill\nA,1,2\n{comment}\nB,2,3\n")).job_names == ("A", "B")


@pytest.mark.parametrize("name", ["//B", "#B", "#1001"])
def test_a_name_may_begin_like_a_comment(file, name):
    for separator in ",;\t ":
        assert read(file(f"job,Saw\n{name},2\nA,1\n".replace(",", separator))).job_names == (name, "A")
    files = file(f"Order,Product\nA,Hub\n{name},Hub\n", "orders.csv"), file(ROUTINGS, "routings.csv")
    assert read(*files).job_names == ("A", name)


@pytest.mark.parametrize(
    ("calendar", "warns"),
    [
        (START, True),
        (f"{START}\nSat,22:00,06:00", True),
        (f"{START}\nDaily,06:00,22:00", False),
        ("Start,2027-06-01", False),
    ],
)
def test_daylight_saving_is_pointed_out_where_it_matters(file, calendar, warns):
    text = read_instance(file(with_due(datetime(2027, 3, 30, 8), Calendar=calendar))).describe()
    assert ("daylight saving" in text, "2027-03-28 in Europe" in text) == (warns, warns)


def test_a_calendar_may_have_its_columns_backwards(file):
    rows = "To,From,Day\n,2027-03-22 06:00,Start\n14:00,06:00,Mon\n2027-03-30,2027-03-29,Holiday\n,45001,Budget"
    calendar = read(file(with_due(60, Calendar=rows))).calendar
    assert (calendar.start, calendar.hours) == (datetime(2027, 3, 22, 6), {"mon": ["06:00-14:00"]})
    assert calendar.holidays == [date(2027, 3, 29), date(2027, 3, 30)]


def test_other_columns_are_not_taken_for_durations(file):
    orders = "Order,Product,Due date,Time,Pickup,Length\nA,Hub,2027-03-22,14:00,15:00,6 m"
    reading = read_instance(file(workbook(Orders=orders, Routings=ROUTINGS, Calendar=START)))
    assert facts(reading.problem) == {"A": "Saw:30", "due": {"A": 480}}
    assert "not used: 'Pickup', 'Length'" in reading.describe()


def test_a_rule_shows_the_columns_of_a_printed_table(file):
    lines = ["job id  Band saw  setup", "------  --------  -----", "Pin 2          3", "Hub            4      1"]
    shop = read(file("\n".join([*lines, "Long-cap 5 2", "", "(3 rows affected)"])))
    assert facts(shop) == {"Pin 2": "Band saw:3", "Hub": "Band saw:4+1", "Long-cap": "Band saw:5+2"}


def test_a_cell_that_says_no_is_no_heading(file):
    sheets = {"Machines": "Machine,Leased\nSaw,no", "Downtime": "Machine,Start,End,Planned\nSaw,1,2,yes\nSaw,5,9,no"}
    assert facts(read(file(with_due(60, **sheets))))["down"] == {("Saw", 1, 2), ("Saw", 5, 9)}


def test_a_stray_cell_far_from_the_table_is_refused_before_it_takes_the_memory(file):
    content = edited(workbook(Plan="Job,Saw\nA,1"), lambda book: book["Plan"].cell(900_000, 20, "x"))
    with pytest.raises(InputError, match="reaches to T900000"):
        read(file(content))


@pytest.mark.parametrize("code", [1032027, 15032027, 127060, 270325, 1803882000])
def test_a_code_for_a_date_is_not_read_as_minutes(file, code):
    with pytest.raises(InputError, match=f"row 2: under 'Due', {code} may be a code for a date"):
        read(file(with_due(code, Calendar=START)))
    assert facts(read(file(with_due(code, "Due (min)", Calendar=START))))["due"] == {"A": code}


@pytest.mark.parametrize("none", [0, "00.00.0000", "31.12.9999", 99991231, date(9999, 12, 31)])
def test_a_stand_in_for_no_due_date_is_none(file, none):
    orders = [["Order", "Product", "Due"], ["A", "Hub", 20270322], ["B", "Hub", none]]
    assert (
        "so never late: 'B'"
        in read_instance(file(workbook(Orders=orders, Routings=ROUTINGS, Calendar=START))).describe()
    )


def test_minutes_in_the_range_of_day_numbers_stay_minutes(file):
    assert facts(read(file("Job,Saw (min),Due\nA,20000,45123\n")))["due"] == {"A": 45123}
    assert facts(read(file("Job,Saw (min),Release,Due\nA,100,44000,45100\n")))["due"] == {"A": 45100}
    for calendar in {}, {"Calendar": START}:
        content = with_due(60, Downtime="Machine,Start,End\nSaw,46200,46560", **calendar)
        assert facts(read(file(content)))["down"] == {("Saw", 46200, 46560)}


def test_times_of_day_beside_a_wide_table_are_left_out(file):
    assert facts(read(file("Job,Cut,Drill,Time\nA,1,2,8:00\n"))) == {"A": "Cut:1 Drill:2"}


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ("Mo-Mi", "mon tue wed"),
        ("Di. bis Do.", "tue wed thu"),
        ("Sonntag", "sun"),
        ("So", "sun"),
        ("Mon so far", "mon"),
    ],
)
def test_weekdays_may_be_german(file, days, expected):
    assert list(read(file(with_due(60, Calendar=f"{START}\n{days},06:00,14:00"))).calendar.hours) == expected.split()


def test_downtime_may_run_past_midnight(file):
    content = with_due(60, Calendar=START, Downtime="Machine,Date,From,To\nSaw,2027-03-22,22:00,06:10")
    assert facts(read(file(content)))["down"] == {("Saw", 960, 1450)}


def test_a_row_that_is_merged_across_the_table_is_a_title(file):
    reading = read_instance(file(merged("Job,Saw,Mill\nNorth\nA,1,2\nSouth\nB,3,4", "A2:C2", "A4:C4")))
    assert reading.problem.job_names == ("A", "B")
    assert "not used: 'North', 'South'" in reading.describe()


def test_a_total_that_is_no_sum_may_be_a_job(file):
    rows = "job,machine,time\nA,Saw,1\nA,Mill,2\nB,Saw,3\nB,Mill,5\nTotal,Saw,{}\nTotal,Mill,7\n"
    assert read(file(rows.format(4)), strict=True).job_names == ("A", "B")
    with pytest.raises(InputError, match="line 6, 'Total', is not used, but is not the sum"):
        read(file(rows.format(9)), strict=True)
