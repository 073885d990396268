"""What a sheet or a CSV file shows is what is read."""

import io
import re
import zipfile
from datetime import date, datetime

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
