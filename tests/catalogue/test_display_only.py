"""Published values are shown to the user, and never reach the search or its proofs."""

import json

from click.testing import CliRunner

import coop
from coop.catalogue import published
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
