"""Cutoffs, rising bounds and proofs, as a user of one process meets them."""

import json

import h5py
import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

import coop
from coop.cli import cli
from coop.islands.island.portfolio import SolverSlot
from coop.islands.island.proof_share import proof_share
from coop.report.page import report_page
from tests.plain import random_job_shop, random_shop
from tests.toy import Idler

EXACT = {"solvers": "branch-and-bound", "seed": 1}
SHOP, HARD = (coop.FlowShop(random_shop(1, jobs, 20).times) for jobs in (14, 40))


@pytest.fixture(scope="module")
def optimum():
    result = coop.solve(SHOP, time="1h", **EXACT)
    assert (result.stopped_by, result.gap, result.proof.share_done) == ("optimal", 0, 1)
    return result.value


@pytest.mark.parametrize("solvers", ["auto", "branch-and-bound"])
def test_a_cutoff_is_settled_either_way(optimum, solvers):
    proved = coop.solve(SHOP, cutoff=optimum - 5.5, solvers=solvers)
    assert optimum - 5 <= proved.lower_bound <= optimum
    refuted = coop.solve(SHOP, cutoff=optimum + 0.5, solvers=solvers)
    assert refuted.value == optimum
    assert {proved.stopped_by, refuted.stopped_by} <= {"cutoff", "optimal"}


def test_a_cutoff_is_in_the_users_units(optimum):
    result = coop.solve(coop.FlowShop(SHOP.times / 100), cutoff=(optimum - 9) / 100, **EXACT)
    assert (result.stopped_by, result.lower_bound) == ("cutoff", (optimum - 9) / 100)
    assert result.proof.cutoff == result.lower_bound


@pytest.mark.parametrize("cutoff", [-1, "low", float("nan")])
def test_a_cutoff_must_be_a_number(cutoff):
    with pytest.raises(coop.InputError, match="the cutoff must be a number"):
        coop.solve(SHOP, cutoff=cutoff)


def test_a_cutoff_that_no_solver_can_prove_is_warned_of(caplog):
    shop = random_job_shop(1, 6, 6)
    coop.solve(shop, cutoff=shop.lower_bound + 1, solvers=Idler, iterations=1)
    assert "may never be proved" in caplog.text


def test_auto_proves_a_small_shop_without_being_asked():
    result = coop.solve(random_shop(2, 17, 20), time="1h", seed=1)
    assert (result.stopped_by, result.proof.nodes > 0) == ("optimal", True)


def test_the_share_of_the_proof_follows_how_near_it_looks():
    near, between, far = (proof_share(seconds, age=10, last_gain=9) for seconds in (100, 600, 1e9))
    assert near > 0.5 > between > far
    assert proof_share(100, age=10, last_gain=9, time_left=20) == far < 0.05
    assert proof_share(1e9, age=1000, last_gain=9) > 5 * far


@pytest.fixture
def hunt(tmp_path, monkeypatch):
    """Stopped in the middle of a tree. Unless slices are counted, the machine's load would decide where."""
    monkeypatch.setattr(SolverSlot, "advance_for", lambda slot, _, until: slot.solver.advance(10**7, until) or 0.01)
    path = tmp_path / "hunt.h5"
    result = coop.solve(HARD, iterations=45, checkpoint=path, **EXACT)
    return path, result


def test_the_bound_rises_and_is_shown_everywhere(hunt):
    path, result = hunt
    bounds = [bound for _, bound in result.bound_history]
    assert HARD.lower_bound == bounds[0] < bounds[-1] == result.lower_bound < result.proof.cutoff
    assert bounds == sorted(set(bounds))
    shown = json.loads(CliRunner().invoke(cli, ["show", "--json", str(path)]).output)
    assert shown["gap"] == pytest.approx(result.value / result.lower_bound - 1)
    assert shown["proof"] == result.proof._asdict()
    assert 0 <= shown["proof"]["share_done"] < 1 < shown["proof"]["nodes_per_second"]
    for text in CliRunner().invoke(cli, ["show", str(path)]).output, report_page(result):
        assert f"next aim: to raise the lower bound to {result.proof.cutoff}" in text
        assert "% done" not in text
    lines = coop.plot_convergence(result, Figure().add_subplot()).lines
    assert [*bounds, bounds[-1]] in [list(line.get_ydata()) for line in lines]


def test_the_tree_outlives_a_spell_with_other_solvers(hunt):
    path, before = hunt
    assert coop.resume(path, solvers=Idler, iterations=1).proof == before.proof
    after = coop.resume(path, solvers="branch-and-bound", cutoff=before.proof.cutoff)
    assert (after.stopped_by, after.lower_bound) == ("cutoff", before.proof.cutoff)
    whole = coop.solve(HARD, cutoff=before.proof.cutoff, **EXACT)
    assert 0 < after.proof.nodes - before.proof.nodes < whole.proof.nodes


def test_a_resume_with_a_higher_cutoff_searches_the_whole_of_its_tree(hunt):
    path, before = hunt
    cutoff = before.proof.cutoff + 1
    after, whole = coop.resume(path, cutoff=cutoff), coop.solve(HARD, cutoff=cutoff, **EXACT)
    assert (after.lower_bound, after.proof.nodes) == (cutoff, before.proof.nodes + whole.proof.nodes)


def test_a_stored_tree_that_does_not_fit_the_shop_is_refused(hunt):
    path, _ = hunt
    path.with_suffix(".h5.previous").unlink()
    with h5py.File(path, "r+") as file:
        proof = json.loads(file.pop("proof")[()].tobytes())
        proof["ledger"]["searched"] = [[[], [2, 2, 4]]]  # places a job twice
        file["proof"] = np.frombuffer(json.dumps(proof).encode(), np.uint8)
    with pytest.raises(coop.InputError, match=r"damaged.*search tree"):
        coop.resume(path)
