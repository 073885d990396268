"""The schedules of general shops: written, read back and checked."""

import csv
import errno
import json
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import coop
from coop import Calendar, InputError, Job, Machine, Shop, Step
from coop.checking.faults import Refuted
from coop.formats.output import check_output_path, check_output_size, instance_text, write_result
from coop.formats.solutions import plan_workbook
from coop.formats.solutions.claims import listed_solution, read_claim
from coop.formats.solutions.sequences import sequence_text
from coop.verification import check_claim
from tests import general_shops
from tests.plans import WEEK, checked_json, random_result, result_of, small_shop

SUFFIXES = [".json", ".csv", ".xlsx"]


def dated_result():
    calendar = Calendar(datetime(2027, 1, 8, 8), WEEK, holidays=[date(2027, 1, 11)], unit="h")
    return result_of(small_shop(calendar=calendar), [0, 2, 3, 4])


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_decoded_order_passes(tmp_path, suffix):
    for seed in range(30 if suffix == ".xlsx" else 150):
        calendar = Calendar(datetime(2027, 1, 8, 15), WEEK, unit=("h", "min", "s")[seed % 3]) if seed % 2 else None
        result = random_result(Shop(**general_shops.description(seed, jobs=6, steps=3), calendar=calendar), seed)
        write_result(result, path := tmp_path / f"plan{suffix}")
        assert check_claim(read_claim(path), result.problem) == (result.value, [])


def test_rows_give_the_operation_its_setup_and_its_dates(tmp_path):
    result = dated_result()
    numbers = {"job": 2, "machine": 1, "start": 14, "end": 16, "operation": 1, "setup": 3, "setup_start": 11}
    dates = {"start_date": "2027-01-12T14:00:00", "end_date": "2027-01-12T16:00:00"}
    assert result.as_dict()["schedule"][2] == numbers | dates | {"setup_start_date": "2027-01-12T11:00:00"}
    assert result.schedule[2] == (1, 0, 14, 16)
    assert "late jobs    1 of 3\nplan ends    Wed 2027-01-13 09:00\n" in result.summary()
    write_result(result, path := tmp_path / "plan.csv")
    header, *rows = csv.reader(path.read_text().splitlines())
    assert header == [*numbers, *dates, "setup_start_date"]
    assert rows[2][:8] == ["B", "Saw", "14", "16", "1", "3", "11", "2027-01-12 14:00:00"]


def test_plain_shops_gain_only_the_operation(tmp_path):
    result = result_of(coop.JobShop([[(1, 2), (0, 3)]]), [0, 1])
    assert result.as_dict()["schedule"][1] == {"job": 1, "machine": 1, "start": 2, "end": 5, "operation": 2}
    write_result(result, path := tmp_path / "plan.csv")
    assert path.read_text().splitlines() == ["job,machine,start,end,operation", "1,2,0,2,1", "1,1,2,5,2"]


def test_the_workbook_has_a_sheet_by_machine_and_one_by_order(tmp_path):
    write_result(dated_result(), path := tmp_path / "plan.xlsx")
    by_machine, by_order = (list(sheet.values) for sheet in openpyxl.load_workbook(path))
    assert [row[:3] for row in by_machine[1:]] == [
        ("Saw", "A", 1),
        ("Saw", "B", 1),
        ("Drill", "A", 2),
        ("Drill", "C", 1),
    ]
    assert dict(zip(by_order[0], by_order[2], strict=True)) == {
        "Order": "A",
        "Operation": 2,
        "Machine": "Drill",
        "Start": datetime(2027, 1, 12, 9),
        "End": datetime(2027, 1, 12, 11),
        "Setup (h)": 0,
        "Setup start": None,
        "Due": datetime(2027, 1, 12, 10),
        "Late by (h)": 1,
    }
    assert [row[-2:] for row in by_order[3:]] == [(datetime(2027, 1, 13, 12), 0), (None, 0)]


def test_names_stay_text_in_a_workbook(tmp_path):
    names = ["=1+1", "#N/A", "007", "bell\a", "'Säge", "2027-01-04"]
    shop = coop.FlowShop([[1.125]] * 6, job_names=names, machine_names=["=M()"])
    write_result(result_of(shop, range(6)), path := tmp_path / "plan.xlsx")
    cells = [cell for row in openpyxl.load_workbook(path)["By machine"]["A2:B7"] for cell in row]
    assert {cell.data_type for cell in cells} == {"s"}
    assert [cell.value for cell in cells[1::2]] == [name.replace("\a", "\\x07") for name in names]
    assert check_claim(read_claim(path), shop).value == Decimal("6.75")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_odd_names_come_back_from_a_plan(tmp_path, suffix):
    names = ["Plate_x0041_B", "PlateAB", "_x005F_", "_x0041_x0042_", "'=1", "=1", "''=1", "a&b<c>", 'say "x"', "a,b;c"]
    names += ["-", "#1", "//x", "1e3", "007", "7", "TRUE", "bell\a", "two\nlines", "zero\u200bwidth", "歯車", "Order"]
    shop = Shop([Job(name, [Step({name: at + 1})]) for at, name in enumerate(names)])
    write_result(result_of(shop, shop.first_order()), path := tmp_path / f"plan{suffix}")
    assert check_claim(read_claim(path), shop) == (len(names), [])


def test_a_workbook_whose_names_an_earlier_version_did_not_escape_is_read(tmp_path):
    book = openpyxl.Workbook()
    for row in ("Machine", "Order", "Start", "End"), ("M", "Plate_x0041_B", 0, 2):
        book.active.append(row)
    book.save(path := tmp_path / "plan.xlsx")
    assert check_claim(read_claim(path), Shop([Job("Plate_x0041_B", [Step({"M": 2})])])).value == 2


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_schedule_that_cannot_replace_its_file_is_kept_beside_it(tmp_path, monkeypatch, suffix):
    write_result(result_of(shop := small_shop(), [1, 3, 2, 4]), path := tmp_path / f"plan{suffix}")
    earlier, replace = path.read_bytes(), Path.replace

    def locked(draft, target):
        if target == path:
            raise PermissionError(errno.EACCES, "Permission denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match=r"Permission denied\. The schedule is in") as error:
        write_result(result_of(shop, [0, 2, 3, 4]), path)
    (rescued,) = set(tmp_path.iterdir()) - {path}
    assert (str(rescued) in str(error.value), path.read_bytes()) == (True, earlier)
    assert check_claim(read_claim(rescued), shop).value == 1


def test_a_schedule_that_no_disk_has_room_for_is_printed(tmp_path, monkeypatch, caplog):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match=r"plan\.xlsx: No space left on device.*given above as JSON"):
        write_result(result := dated_result(), tmp_path / "plan.xlsx")
    assert (json.loads(caplog.messages[0]), list(tmp_path.iterdir())) == (result.as_dict(), [])


def test_a_workbook_replaces_only_a_plan(tmp_path):
    for _ in range(2):
        write_result(dated_result(), path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    book.create_sheet("Orders")
    book.save(path)
    (text := tmp_path / "text.xlsx").write_text("job,M\nA,1\n")
    for other in path, text:
        with pytest.raises(InputError, match="holds an instance or other data"):
            check_output_path(other)


def test_too_many_rows_for_a_sheet_are_refused_beforehand(monkeypatch):
    monkeypatch.setattr(plan_workbook, "MAX_ROWS", 4)
    check_output_size("plan.csv", small_shop())
    with pytest.raises(InputError, match=r"plan\.xlsx: 4 operations are more than a sheet has rows for"):
        check_output_size("plan.xlsx", small_shop())


def test_a_file_that_contradicts_itself_is_refuted(tmp_path):
    result = dated_result()
    (plan := result.as_dict())["schedule"][3] |= {"start": 20, "end": 21}
    with pytest.raises(
        Refuted, match="gives 2027-01-13 08:00:00 as the time 20, but in the shop's calendar that is 16"
    ):
        checked_json(plan, result.problem)


def test_an_edit_in_the_sheet_by_machine_is_checked(tmp_path):
    write_result(result := result_of(small_shop(), [0, 2, 3, 4]), path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    sheet = book["By machine"]
    sheet["D4"], sheet["E4"] = 12, 14
    book.save(path)
    note = "the sheets 'By machine' and 'By order' differ for the job 'A'; going by 'By machine'"
    assert check_claim(read_claim(path), result.problem) == (4, [note])
    sheet["E4"] = 13
    book.save(path)
    with pytest.raises(Refuted, match="should take 2"):
        check_claim(read_claim(path), result.problem)


def test_dates_are_exact_enough_for_times_finer_than_a_second(tmp_path):
    jobs = [Job(name, [Step({"M": 0.123}, setup=0.017, transport=0.004)] * 3) for name in "ABC"]
    shop = Shop(jobs, [Machine("M", downtime=[(0.301, 0.409)])], calendar=Calendar(datetime(2027, 1, 4)))
    write_result(result := random_result(shop, 1), path := tmp_path / "plan.xlsx")
    assert float(check_claim(read_claim(path), shop).value) == pytest.approx(result.value, abs=1 / 60)


def test_dates_need_a_calendar(file):
    with pytest.raises(InputError, match="no calendar"):
        check_claim(read_claim(file("job,machine,start,end\nA,Saw,2027-01-04 08:00,2027-01-04 09:00\n")), small_shop())


def test_times_beyond_the_calendar_are_refused_before_the_search():
    with pytest.raises(InputError, match="beyond the dates"):
        coop.solve(Shop([Job("A", [Step({"M": 10**9})])], calendar=Calendar(datetime(2027, 1, 4), unit="h")))


def test_a_list_of_jobs_names_the_machines_where_there_is_a_choice():
    assert sequence_text(small_shop(), np.array([1, 3, 2, 4])) == "1:2 2 1 3"
    assert listed_solution("A:Laser B A C", small_shop()).order.tolist() == [1, 3, 2, 4]
    with pytest.raises(InputError, match="must name its machine"):
        listed_solution("A B A C", small_shop())
    for seed in range(20):
        result = random_result(general_shops.shop(seed), seed)
        assert np.array_equal(
            listed_solution(sequence_text(result.problem, result.order), result.problem).order, result.order
        )


def test_a_general_shop_is_not_written_as_a_research_file():
    with pytest.raises(InputError, match="general shop"):
        instance_text(small_shop())
