"""Published values are shown to the user, and never reach the search or its proofs."""

import copy
import json

import pytest
from click.testing import CliRunner

import coop
from coop.catalogue import generate, published
from coop.cli import cli
from coop.cli.progress import BatchLog
from coop.result import Progress
from tests.toy import Toy


def test_the_published_bound_is_shown_beside_the_runs_own(tmp_path, capsys):
    shop = coop.read("ta081")
    result = coop.solve(shop, iterations=1, solvers=Toy, checkpoint=tmp_path / "run.h5")
    assert result.lower_bound == shop.lower_bound < 6135
    assert result.published_bound == result.as_dict()["published_bound"] == 6135
    assert coop.load(tmp_path / "run.h5").published_bound == 6135
    assert "published bound 6135" in result.summary()
    BatchLog()(Progress(shop, 1, None, 6200, 5000, 6171, (), 6135))
    assert "bound 5000, best known 6171, published bound 6135" in capsys.readouterr().err

    verified = CliRunner().invoke(cli, ["verify", "ta081", str(tmp_path / "run.h5")])
    assert verified.stdout.splitlines()[1:] == ["best known: 6171", "published bound: 6135"]
    for words in ["ta081"], []:
        rows = json.loads(CliRunner().invoke(cli, ["instances", *words, "--json"]).stdout)
        assert [row["published_bound"] for row in rows if row["instance"] == "ta081"] == [6135]


def test_a_result_that_meets_the_published_bound_is_not_called_optimal(monkeypatch):
    shop = coop.read("ta081")
    value = shop.solution(range(100)).value
    entry = published.identify(shop)._replace(value=value, bound=value)
    monkeypatch.setattr(published, "entries", lambda: {entry.fingerprint: entry})
    result = coop.solve(shop, iterations=0, solvers=Toy)
    assert result.value == result.published_bound == value
    assert (result.optimal, result.lower_bound, result.stopped_by) == (False, shop.lower_bound, "iterations")


@pytest.mark.parametrize(
    "shop",
    [coop.read("ta051"), generate.job_shop(15, 15, 840612802, route_seed=398197754)],
    ids=["flow", "job"],
)
def test_the_search_takes_one_course_whatever_the_catalogue_and_the_name_say(shop, monkeypatch):
    def course(name, entry):
        monkeypatch.setattr(published, "entries", lambda: {entry.fingerprint: entry} if entry else {})
        renamed = copy.copy(shop)
        renamed.name = name
        result = coop.solve(renamed, iterations=12, seed=1, deterministic=True)
        assert (result.best_known, result.published_bound) == ((entry.value, entry.bound) if entry else (None, None))
        found = [(each.solver, each.value) for each in result.history]
        return result.order.tolist(), found, result.lower_bound, result.optimal, result.stopped_by

    true = published.identify(shop)
    expected = course(true.name, true)
    assert len(expected[1]) > 1
    assert course("my shop", None) == expected
    # As a cutoff, a target or a bound, one of these would end or starve the search.
    assert course("ta001", true._replace(value=10**6, bound=10**6)) == expected
    assert course("", true._replace(value=1, bound=1)) == expected
