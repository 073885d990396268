import csv
import json

import numpy as np
import pytest
from click.testing import CliRunner

from coop.cli import cli
from coop.errors import InputError
from coop.formats import read
from coop.formats.output import check_output_path, write_result
from coop.formats.solutions.claims import read_claim
from coop.problems import FlowShop
from coop.replanning.start import starting_point
from coop.verification import check_claim
from tests.mixes import random_order
from tests.plain import EVERY_KIND, random_job_shop, random_shop
from tests.plans import result_of

SHOP = "job,Saw,Drill,Paint\nA,3,2.5,4\nB,1,6,2\n"


def read_solution(path, shop):
    return starting_point(shop, path, None)[1]


@pytest.fixture
def verify(file):
    def run(solution, *options, shop=SHOP):
        text = solution if isinstance(solution, str) else json.dumps(solution)
        outcome = CliRunner().invoke(cli, ["verify", str(file(shop)), str(file(text, "solution")), *options])
        return outcome.exit_code, outcome.output

    return run


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_a_written_result_reads_back_as_the_same_schedule(tmp_path, suffix):
    shops = [random_shop(seed, 5, 3, *kind, longest=2) for seed in range(3) for kind in EVERY_KIND]
    shops += [random_job_shop(seed, 4, 3, longest=3) for seed in range(20)]
    shops.append(FlowShop([[0.1, 0.2], [1e-7, 1.125]], due_dates=[0.15, 1], weights=[0.5, 3]))
    for seed, shop in enumerate(shops):
        result = result_of(shop, random_order(shop, np.random.default_rng(seed)))
        write_result(result, path := tmp_path / f"result{suffix}")
        assert float(check_claim(read_claim(path), shop).value) == result.value
        assert (shop.ends(read_solution(path, shop).order) <= shop.ends(result.order)).all()


def test_csv_keeps_names_as_text_in_a_spreadsheet(tmp_path):
    names = ["=1+1", "'=1+1", "@x", "-2", 'Säge, "big"']
    shop = FlowShop([[1.5]] * 5, job_names=names, machine_names=["+M"])
    write_result(result_of(shop, range(5)), path := tmp_path / "plan.csv")
    rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
    assert [row[0] for row in rows] == ["job", "'=1+1", "''=1+1", "'@x", "'-2", 'Säge, "big"']
    assert rows[2] == ["''=1+1", "'+M", "1.5", "3"]
    assert read_solution(path, shop).order.tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("name", ["plan.txt", "missing/plan.csv", "folder.json"])
def test_a_bad_output_path_is_refused_beforehand(tmp_path, name):
    (tmp_path / "folder.json").mkdir()
    with pytest.raises(InputError, match=name):
        check_output_path(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("shop.csv", SHOP),
        ("shop.csv", "job;M;N\nA;1;\n"),
        ("shop.csv", "2,2\n5,9\n8,3\n"),
        ("downtime.csv", "machine,start,end\nM,1,2\n"),
        ("shop.json", '{"durations": [[1, 2]], "machines": [[0, 1]]}'),
        ("shop.json", '{"instance": "mine", "data": [{"job": 1, "machine": 1, "time": 5}]}'),
    ],
)
def test_a_result_does_not_replace_an_instance(file, name, content):
    path = file(content, name)
    with pytest.raises(InputError, match="holds an instance"):
        write_result(result_of(FlowShop([[1]]), [0]), path)
    assert path.read_text() == content


@pytest.mark.parametrize("name", ["plan.csv", "plan.json"])
@pytest.mark.parametrize("content", ["", "old", "Job;Machine;Start;End\nA;M;0;2,5\n"])
def test_a_result_replaces_an_earlier_one_and_keeps_its_mode(file, name, content):
    (path := file(content, name)).chmod(0o600)
    for time in 1, 2:
        write_result(result_of(shop := FlowShop([[time]], job_names=["Säge"]), [0]), path)
        assert read_solution(path, shop).value == time
    assert path.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("text", ["2 1", "1 0\n", "B, A", "# best of 3\nB\nA\n", "[2, 1]", '{"sequence": ["B", "A"]}'])
def test_a_permutation_goes_by_names_or_numbers(verify, text):
    status, said = verify(text)
    assert (status, said.splitlines()[-1]) == (0, "feasible: makespan 13.5")


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1\n1", "line 2: not a permutation: '1' comes too often"), ("1 3", "'3' is not one of"), ("A", "lacks 'B'")],
)
def test_a_non_permutation_is_bad_input(verify, text, cause):
    status, said = verify(text)
    assert status == 2
    assert cause in said


def test_a_stated_value_must_be_right_for_the_stated_objective(verify):
    assert verify({"sequence": [1, 2], "value": 13.5})[0] == 0
    assert verify({"sequence": [1, 2], "value": 13.4})[0] == 1
    assert verify({"sequence": [1, 2], "value": 23, "objective": "flowtime"})[0] == 0
    assert [verify({"sequence": [1, 2], "makespan": value})[0] for value in (13.5, 3, "sNaN")] == [0, 1, 1]
    assert verify("1 2", "--value", "13")[0] == 1
    assert verify("1 2", "--value", "many")[0] == 2


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda bars: bars.pop(), "lacks an operation of job B on machine Paint"),
        (lambda bars: bars.append({**bars[0], "start": 50, "end": 53}), "too many"),
        (lambda bars: bars[5].update(end=13), "should take 2.0"),
        (lambda bars: bars[0].update(start=-1, end=2), "before time 0"),
        (lambda bars: bars[1].update(start=2.5, end=5), "before the job's previous operation ends"),
        (lambda bars: bars[3].update(start=2, end=3), "overlaps"),
        (lambda bars: bars[2].update(start=14, end=18), "must follow the stated sequence"),
        (lambda bars: bars[5].update(start=12.25, end=14.25), "the stated value is 13.5, but the schedule's is 14.25"),
    ],
)
def test_a_schedule_is_checked_as_it_stands(verify, file, change, cause):
    result = result_of(read(file(SHOP)), [0, 1]).as_dict()
    assert verify(result)[0] == 0
    change(result["schedule"])
    status, said = verify(result)
    assert status == 1
    assert cause in said


def test_a_result_still_verifies_after_the_instances_rows_are_sorted(verify, file):
    header, *rows = "job,machine,time\n", "A,M,1\nA,N,2\n", "B,N,3\nB,M,4\n"
    result = result_of(read(file(header + "".join(rows))), [0, 2, 1, 3]).as_dict()
    assert verify(result, shop=header + "".join(reversed(rows)))[0] == 0
    result = result_of(read(file("job,M,N\nA,1,5\nB,5,1\n")), [0, 1]).as_dict()
    assert verify(result, shop="job,M,N\nB,5,1\nA,1,5\n")[0] == 0


def test_order_numbers_and_a_planners_headings_are_understood(verify):
    shop = "job,M\n1001,1\n1002,2\n"
    assert verify([1002, 1001], shop=shop)[0] == 0
    assert verify("Job;Machine;Start time;End time\n1001;M;0;1\n1002;M;1,5;3,5\n", shop=shop)[0] == 0


def test_overtaking_is_allowed_in_a_job_shop_only(verify):
    shop, plan = "job,M,N\nA,1,1\nB,1,1\n", "job,machine,start,end\nA,M,0,1\nB,M,1,2\nB,N,2,3\nA,N,3,4\n"
    assert verify(plan, shop=shop)[0] == 1
    assert verify(plan, "--problem", "job", shop=shop)[0] == 0
    assert "makespan 4" in verify("A B B A", "--problem", "job", shop=shop)[1]
    assert verify("1 2", "--problem", "job", shop=shop)[0] == 2
