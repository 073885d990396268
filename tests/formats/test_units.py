"""A unit of time is read wherever it stands, or else is not dropped in silence."""

import pytest

from coop import InputError, read
from coop.formats import read_instance
from tests.formats.test_cells import formatted
from tests.shop_files import facts, workbook


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Cycle time (ms),Setup (min),qty", "6000,1,10", "Saw:60+60"),
        ("Time per piece (min/100),qty", "20,50", "Saw:10"),
        ("time (min),setup (1/100 h)", "20,50", "Saw:20+30"),
        ("time (min),setup (hours from list)", "20,2", "Saw:20+120"),
        ("time (ms),setup", "20,50", "Saw:20+50"),
        ("time (weeks)", "2", "Saw:2"),
        ("Setup time,Setup unit,Run time,Run unit", "1,h,20,min", "Saw:20+60"),
        ("Setup time,Run time,Run Time Unit of Meas. Code,Setup UoM", "1,20,MINUTES,HOURS", "Saw:20+60"),
        ("Rüstzeit,Einheit Rüstzeit,Bearbeitungszeit,Einheit Bearbeitungszeit", "1,h,20,min", "Saw:20+60"),
        ("Setup,Unit,Time,Unit", "1,h,20,min", "Saw:20+60"),
        ("Dauer,Zeiteinheit,Setup (min)", "1,STD,5", "Saw:60+5"),
        ("Minutes,Setup", "2,1h30", "Saw:2+90"),
    ],
)
def test_units_are_read(file, headings, cells, expected):
    assert facts(read(file(f"job,machine,{headings}\nA,Saw,{cells}\n"), strict=True)) == {"A": expected}


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("Minutes,Due (week)", "2,10", "a week has no fixed length"),
        ("Minutes per piece,Quantity (1000 pcs)", "2,10", "does not count single pieces"),
        ("Time,Unit", "2,min\nB,Saw,3,TMU", "line 3: 'TMU' is no unit of time"),
    ],
)
def test_units_that_cannot_be_converted_are_refused(file, headings, cells, message):
    with pytest.raises(InputError, match=message):
        read(file(f"job,machine,{headings}\nA,Saw,{cells}\n"))


@pytest.mark.parametrize(
    ("headings", "cells", "note"),
    [
        ("Minutes,Setup (TMU)", "2,10", "'TMU' is no known unit of time"),
        ("Minutes,Setup (min per 10)", "2,10", "'min per 10' is no known unit of time"),
        ("Minutes per piece,Quantity (kg)", "2,10", "'kg' is not used"),
        ("Minutes,Setup", "2,1/2 day", "'1/2 day' is not a length of time"),
    ],
)
def test_an_unknown_unit_gets_a_note_and_is_not_strict(file, headings, cells, note):
    path = file(f"job,machine,{headings}\nA,Saw,{cells}\n")
    assert note in read_instance(path).describe()
    with pytest.raises(InputError, match="--strict"):
        read(path, strict=True)


def test_a_machine_may_have_an_unknown_unit(file):
    assert "'TMU' is no known unit" in read_instance(file("job,Saw (min),Mill (TMU)\nA,1,2\n")).describe()
    assert read(file("job,Saw (old),Mill (new)\nA,1,2\n"), strict=True).machines == 2


def test_units_hold_for_columns_that_the_user_names(file):
    path = file("job,machine,Setup time,Setup unit,Minutes,Way\nA,Saw,1,h,20,1/2 day\n")
    assert facts(read(path, columns="Setup unit=unit")) == {"A": "Saw:20+60"}
    with pytest.raises(InputError, match="line 2: under 'Way', '1/2 day'"):
        read(path, columns="Way=transport")
    path = file("job,machine,Work (ms),Prep\nA,Saw,2000,1h30\n")
    assert facts(read(path, columns="Work (ms)=time,Prep=setup")) == {"A": "Saw:2+5400"}


def test_a_number_format_may_show_the_unit(file):
    long = workbook(Plan=[["Job", "Machine", "Minutes", "Setup"], ["A", "Saw", 2, 1.5]])
    assert facts(read(file(formatted(long, "Plan", D2='0.0 "h"')))) == {"A": "Saw:2+90"}
    with pytest.raises(InputError, match="row 2: under 'Minutes', the cells' format shows another unit"):
        read(file(formatted(long, "Plan", C2=r"0\ \h")))
    wide = workbook(Plan="Job,Saw,Mill\nA,2,3")
    assert facts(read(file(formatted(wide, "Plan", B2='0 "h"', C2='0 "h"')))) == {"A": "Saw:2 Mill:3"}
    assert facts(read(file(formatted(wide, "Plan", B2='0 "h"', C2='0 "min"')))) == {"A": "Saw (h):120 Mill (min):3"}
