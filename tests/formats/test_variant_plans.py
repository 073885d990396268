"""Writing, checking and starting from the schedules of a flow shop's variants."""

import json
from decimal import Decimal

import h5py
import numpy as np
import pytest

from coop import FlowShop, InputError, Result
from coop.catalogue.published import fingerprint
from coop.checking.faults import Refuted
from coop.checkpoint.problems import read_problem, write_problem
from coop.formats.output import write_result
from coop.formats.solutions.claims import read_claim
from coop.formats.solutions.sequences import sequence_text
from coop.replanning.start import starting_point
from coop.report.page import repeat_command, report_page
from coop.report.timeline import timeline
from coop.verification import check_claim
from tests.flow_variants import MIXES, slow_value, variant_shop

TIMES = [[1, 5, 1], [1, 1, 1], [4, 1, 1]]
each_mix = pytest.mark.parametrize("mix", MIXES, ids="+".join)


def result_of(shop, order=None):
    order = np.random.default_rng(1).permutation(shop.size) if order is None else order
    return Result(problem=shop, order=shop.solution(order).order, lower_bound=0)


def written(result, path):
    write_result(result, path)
    return path


@each_mix
@pytest.mark.parametrize("longest", [1, 20])
def test_every_form_of_a_result_is_verified_and_started_from(tmp_path, mix, longest):
    shop = variant_shop(len(mix), 6, 3, mix, "flowtime", longest)
    result = result_of(shop)
    (tmp_path / "order.txt").write_text(sequence_text(shop, result.order))
    paths = [written(result, tmp_path / f"plan.{suffix}") for suffix in ("json", "csv", "xlsx")]
    for path in *paths, tmp_path / "order.txt":
        assert check_claim(read_claim(path), shop).value == slow_value(shop, result.order)
        assert starting_point(shop, path, None)[1].value == result.value


@each_mix
def test_no_operation_can_start_earlier(file, mix):
    shop = variant_shop(3, 4, 3, mix)
    rows = [{key: row[key] for key in row if "setup" not in key} for row in result_of(shop).as_dict()["schedule"]]
    for moved in [[row] for row in rows] + [rows[at : at + 3] for at in range(0, 12, 3)]:
        early = [row | {"start": row["start"] - 1, "end": row["end"] - 1} if row in moved else row for row in rows]
        with pytest.raises(Refuted):
            check_claim(read_claim(file(json.dumps({"schedule": early}))), shop)


@pytest.mark.parametrize(
    ("variant", "cause"),
    [
        ({"blocking": True}, "job 2 blocks the machine until 6"),
        ({"no_wait": True}, "must not wait, but the job was ready at 2"),
        ({"releases": [0, 3, 0]}, "release at 3"),
        ({"setups": [1 - np.eye(3, dtype=int)] * 3}, "needs a setup of 1"),
    ],
)
def test_a_plain_schedule_breaks_each_rule(tmp_path, variant, cause):
    path = written(result_of(FlowShop(TIMES), [0, 1, 2]), tmp_path / "plan.csv")
    with pytest.raises(Refuted, match=cause):
        check_claim(read_claim(path), FlowShop(TIMES, **variant))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("1,1,0,1,1 1,2,1,2,2 2,1,1,2,1 2,2,2,3,1", "began in factory 1"),
        ("1,1,0,1,3 1,2,1,2,3 2,1,1,2,1 2,2,2,3,1", "none of the shop's 2 factories"),
        ("1,1,0,1,2 1,2,1,2,2 2,1,0,1,2 2,2,2,3,2", "overlaps"),
        ("1,1,0,1,2 1,2,3,4,2 2,1,1,2,2 2,2,2,3,2", "one order of jobs"),
        ("1,1,0,1, 1,2,1,2, 2,1,1,2, 2,2,2,3,", "no factory number"),
    ],
)
def test_the_rules_of_factories_are_checked(file, rows, cause):
    path = file("\n".join(["job,machine,start,end,factory", *rows.split()]))
    with pytest.raises(InputError, match=cause):
        check_claim(read_claim(path), FlowShop([[1, 1], [1, 1]], factories=2))


def test_sequences_are_given_by_factory(file):
    shop = FlowShop(TIMES, factories=2, job_names="ABC")
    for text in "2 3 | 1", "B,C|A", "1 2 | 0", "[[2, 3], [1]]", '{"sequences": [["B", "C"], ["A"]]}':
        assert check_claim(read_claim(file(text)), shop).value == 7
    with pytest.raises(InputError, match="1 sequence for 2 factories"):
        check_claim(read_claim(file("1 2 3")), shop)
    stated = result_of(shop, [1, 2, 3, 0]).as_dict() | {"sequences": [[2], [1, 3]]}
    with pytest.raises(Refuted, match="job C in different factories"):
        check_claim(read_claim(file(json.dumps(stated))), shop)


def test_only_a_distributed_shop_has_factories_in_its_result():
    one, two = (
        result_of(FlowShop(TIMES, blocking=True), [1, 2, 0]),
        result_of(FlowShop(TIMES, factories=2), [1, 2, 3, 0]),
    )
    assert (one.sequence, len(one.schedule[0]), "sequences" in one.as_dict()) == ([1, 2, 0], 4, False)
    assert (two.sequence, two.sequences, two.schedule[1]) == (None, [[1, 2], [0]], (0, 1, 1, 6, 1))
    stated = two.as_dict()
    assert (stated["sequence"], stated["sequences"], stated["variant"]["factories"]) == (None, [[2, 3], [1]], 2)
    assert stated["schedule"][1] == {"job": 1, "machine": 2, "start": 1, "end": 6, "operation": 2, "factory": 2}
    assert "factory 1    2 3\nfactory 2    1" in two.summary()
    assert "variant" not in result_of(FlowShop(TIMES)).as_dict()


def test_a_new_job_goes_to_the_factory_with_the_least_work():
    earlier = result_of(FlowShop(TIMES[:2], factories=2, job_names="AB"), [0, 2, 1])
    shop = FlowShop(TIMES, factories=2, job_names="ABC")
    assert list(map(set, result_of(shop, starting_point(shop, earlier, None)[1].order).sequences)) == [{0}, {1, 2}]


def test_now_keeps_releases_and_setups(tmp_path):
    shop = variant_shop(2, 5, 3, ["releases", "changeovers"])
    earlier = result_of(shop)
    replanned, solution = starting_point(shop, earlier, earlier.value // 2)
    assert (replanned.features, solution.value) == (("releases", "changeovers", "replanning"), earlier.value)
    path = written(result_of(replanned, solution.order), tmp_path / "plan.csv")
    assert check_claim(read_claim(path), shop).value == earlier.value


@pytest.mark.parametrize("feature", ["blocking", "no-wait", "factories"])
def test_now_is_refused_by_name(tmp_path, feature):
    shop = variant_shop(2, 4, 2, [feature])
    with pytest.raises(InputError, match=f"--now .* {feature}"):
        starting_point(shop, None, 3)
    with pytest.raises(InputError, match=f"--now .* {feature}"):
        check_claim(read_claim(written(result_of(shop), tmp_path / "plan.csv")), shop, Decimal(3))


def test_checkpoints_and_fingerprints_tell_all_mixes_apart(tmp_path):
    shops = [variant_shop(1, 4, 2, mix) for mix in [(), *MIXES]]
    with h5py.File(tmp_path / "problems.h5", "w") as file:
        for number, shop in enumerate(shops):
            write_problem(group := file.create_group(str(number)), shop)
            assert fingerprint(read_problem(group)) == fingerprint(shop)
        assert set(file["0"]) == {"about", "times"}
    assert len(set(map(fingerprint, shops))) == len(shops)


@each_mix
def test_a_critical_path_has_no_gaps(mix):
    shop = variant_shop(5, 7, 3, mix)
    line = timeline(shop, result_of(shop).order)
    path = line.critical_path
    assert bool(path) == {"blocking", "no-wait"}.isdisjoint(mix)
    if path:
        assert line.start[path[0]] == (shop.variant.releases[line.job[path[0]]] if "releases" in mix else 0)
        assert len(set(line.machine[path] // shop.machines)) == 1


def test_the_report_shows_each_factory_and_blocked_time():
    result = result_of(FlowShop(TIMES, blocking=True, factories=2), [0, 1, 3, 2])
    assert timeline(result.problem, result.order).blocked.tolist() == [[0, 2, 6]]
    page = report_page(result)
    assert all(part in page for part in ("blocking, 2 factories", "F2: 3", "<th>Blocked</th>"))
    assert "--blocking --factories=2" in repeat_command(result)


def test_many_jobs_of_no_length_may_tie_in_a_line_with_setups(tmp_path):
    """Only the order from the last job to the first needs no setup."""
    setups = [[[int(new != old - 1) for new in range(9)] for old in range(9)]] * 2
    shop = FlowShop([[0, 0]] * 9, setups=setups)
    result = Result(problem=shop, order=np.arange(9, dtype=np.int32)[::-1], lower_bound=0)
    write_result(result, path := tmp_path / "plan.csv")
    heading, *rows = path.read_text().splitlines()
    for listed in rows, sorted(rows):
        path.write_text("\n".join([heading, *listed]))
        assert check_claim(read_claim(path), shop).value == 0
