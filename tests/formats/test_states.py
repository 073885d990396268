"""Columns that say whether a machine works, and text that says what kind of shop a file holds."""

import json

import pytest

from coop import InputError, read
from coop.formats import read_instance
from tests.formats.test_exports import LATE_START, SHOP, advised, beside, cases, doubts
from tests.shop_files import facts

TIMES = "3 2\n5 9\n2 4\n4 1\n"


@pytest.mark.parametrize("sheet", ["Availability", "Sheet2"])
@pytest.mark.parametrize(
    "words",
    [
        "Status Down Up",
        "Status Offline Online",
        "State Closed Open",
        "Zustand gesperrt frei",
        "Capacity 0 1",
        "Available% 0 100",
        "is_available no yes",
        "Down yes no",
    ],
)
def test_each_row_has_its_own_state(file, sheet, words):
    rows = "Machine,Start,End,{}\nM1,0,2,{}\nM1,2,90,{}".format(*words.split())
    assert facts(read(file(beside(**{sheet: rows})), strict=True)) == LATE_START


@pytest.mark.parametrize(
    ("sheet", "rows", "is_doubted"),
    [
        ("Availability", "Status\nM1,0,2,Offline", False),
        ("Downtime", "State\nM1,0,2,Stopped\nM1,2,90,Running", False),
        ("Downtime", "Active\nM1,0,2,yes\nM2,0,9,no", False),
        ("Downtime", "Status\nM1,0,2,Planned\nM2,0,9,Cancelled", False),
        ("Downtime", "Status\nM1,0,1,Open\nM1,0,2,Closed", False),
        ("Downtime", "Type\nM1,0,2,Shift", False),
        ("Downtime", "Status\nM1,0,2,Working", True),
        ("Availability", "Reason\nM1,0,2,Spindle change", True),
        ("Blackouts", "Note\nM1,0,2,", False),
        ("Exceptions", "Note\nM1,0,2,", True),
    ],
)
def test_only_the_rows_of_downtime_stop_a_machine(file, sheet, rows, is_doubted):
    reading = read_instance(file(beside(**{sheet: "Machine,Start,End," + rows})))
    assert (facts(reading.problem), bool(doubts(reading))) == (LATE_START, is_doubted)


@pytest.mark.parametrize("words", ["Available yes no", "Active 1 0", "Status running down", "Blocked no yes"])
def test_a_machine_that_is_switched_off_gets_no_work(file, words):
    rows = "Machine,Work centre,{0}\nX,M1,{2}\nY,M1,{1}\nZ,M2,{1}".format(*words.split())
    assert facts(read(file(beside(Machines=rows)))) == {"A": "Y:3 Z:2", "B": "Z:4 Y:1"}


@cases(
    ("content", "message", "expected"),
    (beside(Machines="Machine,Active\nM1,no\nM2,yes"), "'M1' is switched off", SHOP),
    (beside(Downtime="Machine,Start,End,Repeat every\nM1,0,2,40"), "times that repeat", LATE_START),
    (beside(Availability="Machine,Date,Available hours\nM1,2027-03-01,8"), "hours by the day", SHOP),
    (beside(Availability="Machine,Start,End,Available %\nM1,2,9,50\nM1,9,,100"), "'50' is neither", LATE_START),
)
def test_a_state_that_cannot_be_kept_is_refused(file, content, message, expected):
    with pytest.raises(InputError, match=message) as refusal:
        read(path := file(content))
    assert facts(read(path, columns=advised(str(refusal.value)))) == expected


@pytest.mark.parametrize("line", ["F=2", "Number of plants: 2", "# F = 2", "# 2 factories"])
def test_factories_may_have_other_names(file, line):
    for text in f"{line}\n{TIMES}", TIMES.replace("\n", f"\n{line}\n", 1):
        assert read(file(text), strict=True).factories == 2


@pytest.mark.parametrize("line", ["Lines: 2", "Setup time: 3", "# buffer = 4", "# blocking is not considered"])
def test_text_that_may_matter_is_noted(file, line):
    for text in f"{line}\n{TIMES}", TIMES.replace("3 2", f"Jobs: 3\nMachines: 2\n{line}", 1):
        reading = read_instance(file(text))
        assert not reading.problem.features
        assert f"'{line.lstrip('# ')}', is not used" in reading.describe()


def test_a_title_gives_the_variant(file):
    assert read(file("# A blocking flow shop\n" + TIMES)).variant.blocking
    assert read(file("no-wait flow shop\n" + TIMES)).variant.no_wait
    assert not read(file("# times uniformly distributed\n# blocking: no\n" + TIMES), strict=True).features
    for text in "# no-idle flow shop\n" + TIMES, "# OSSP instance\n" + TIMES, '{"type": "OSSP", "times": [[1, 2]]}':
        with pytest.raises(InputError, match="is not supported"):
            read(file(text))


@pytest.mark.parametrize(
    ("text", "usual", "format"),
    [
        ("Jobs: 2\nStages: 2\nMachines per stage: 2 2\n5 4\n3 6", "2 2\n2 2\n5 4\n3 6", "hybrid"),
        ("2 3\n2\n2 1 3 2 5\n1 3 4\n2\n1 2 4\n2 1 2 3 6", "2 3\n2 2 1 3 2 5 1 3 4\n2 1 2 4 2 1 2 3 6", "fjs"),
    ],
)
def test_flexible_shops_may_be_laid_out_more_freely(file, text, usual, format):
    assert facts(read(file(text), strict=True)) == facts(read(file(usual), format=format))


def test_the_name_of_a_machine_with_downtime_counts_as_used(file):
    document = {"jobs": [[["Saw", 3]]], "machines": [{"id": "Saw", "unavailable": [[0, 10]]}]}
    assert facts(read(file(json.dumps(document)), strict=True))["down"] == {("Saw", 0, 10)}


def test_tiny_routes_keep_the_machine_first(file):
    assert read(file("[[[1, 0], [3, 1]], [[3, 1], [1, 0]]]")).operations.time.tolist() == [0, 1, 1, 0]
