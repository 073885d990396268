"""Checkpoints as releases wrote them. The files are never written again: a change must open them or migrate them."""

import json
import shutil
from collections import namedtuple
from pathlib import Path

import numpy as np
import pytest

import coop
from coop.catalogue import published
from coop.checkpoint import problems
from coop.islands.island.portfolio import Portfolio
from coop.problems.general.arrays import ShopArrays
from tests.processes import COOP, mpirun, run
from tests.toy import Idler


@pytest.fixture
def released(tmp_path):
    return lambda name: shutil.copy(Path(__file__).with_name("released") / f"{name}.h5", tmp_path)


def test_a_file_copied_in_mid_run_opens_with_the_best_of_its_slots(released):
    """It is of `ig` on two ranks, at a time when its slots held a better value than its `best`."""
    path = released("v1-mid-run")
    stored = coop.load(path)
    assert np.array_equal(stored.problem.times, coop.read("ta101").times)
    assert (stored.value, len(stored.history), stored.stopped_by) == (11294, 11, "running")
    assert [island.iterations for island in stored.islands] == [1365, 1342]
    resumed = coop.resume(path, solvers=Idler, iterations=1)
    assert (resumed.sequence, resumed.history) == (stored.sequence, stored.history)
    assert (resumed.islands[0].adopted, resumed.islands[0].adopted_from) == (stored.islands[0].adopted, {})


@pytest.mark.parametrize(
    ("name", "value", "iterations", "solvers"),
    [
        ("v1-flow", 4232, 17214, "beam window-beam ig pararach1 pararach2 hts ig-rls aco ts"),  # `beam` is in mid-pass
        ("v1-mid-run", 11294, 1365, "ig"),
        ("v1-job", 936, 300000, "ts-pr first-last-ts"),
        ("v1-tardiness", 18389, 300, "ig"),
        ("v2-plant", 1555, 400, "dispatch sa-pr"),
        ("v2-hybrid", 720, 400, "hybrid-ig flexible-ts-pr"),
        ("v2-tardy-job", 418, 400, "swap-ts-pr"),
        ("v2-no-wait", 3195, 100, "eax ig"),
        ("v2-blocking", 2918, 4, "beam window-beam"),
        ("v2-factories", 688, 50, "ig"),
        ("v2-proof", 2297, 50, "branch-and-bound"),
        # The rest were written by release a2fdcf1 itself.
        ("v2-plant-a2fdcf1", 2525, 400, "dispatch sa-pr"),
        ("v2-hybrid-a2fdcf1", 720, 400, "hybrid-ig flexible-ts-pr"),
        ("v2-tardy-job-a2fdcf1", 474, 400, "swap-ts-pr"),
        ("v2-no-wait-a2fdcf1", 3175, 100, "eax ig"),
        ("v2-blocking-a2fdcf1", 2934, 4, "beam window-beam"),
        ("v2-factories-a2fdcf1", 694, 50, "ig"),
        ("v2-proof-a2fdcf1", 2297, 50, "branch-and-bound"),
        ("v2-flow", 3855, 2255, "beam window-beam ig branch-and-bound"),
        ("v2-factory-beam", 2564, 277, "factory-beam"),
        ("v2-replanned", 1230, 200, "dispatch sa-pr"),
    ],
)
def test_every_solver_takes_up_its_stored_state(released, monkeypatch, name, value, iterations, solvers):
    restored, restore = [], Portfolio.restore

    def watched(portfolio, *stored):
        without = restore(portfolio, *stored)
        restored.extend(slot.solver.name for slot in portfolio.slots if slot not in without)
        return without

    monkeypatch.setattr(Portfolio, "restore", watched)
    path = released(name)
    assert coop.load(path).value == value
    resumed = coop.resume(path, iterations=20)
    assert restored == solvers.split()
    assert resumed.value <= value
    assert resumed.islands[0].iterations == iterations + 20


def test_a_beam_goes_on_although_its_share_of_the_memory_has_shrunk(released):
    """When the file was written, rank 1 had no `beam`, and its `window-beam` had all of the 16M."""
    done = run(*mpirun(2), *COOP, "resume", released("v1-two-ranks"), "--iterations=3", "--json")
    assert (done.returncode, "Warning" in done.stderr) == (0, False), done.stderr
    assert json.loads(done.stdout)["value"] <= 4574


def test_a_beam_that_is_too_wide_for_all_of_a_smaller_memory_is_dropped(released, caplog):
    assert coop.resume(released("v1-two-ranks"), memory="1M", iterations=1).value <= 4574
    assert "wider than the memory allows" in caplog.text


def test_a_released_plant_opens_after_its_arrays_gain_a_field(released, monkeypatch):
    path = released("v2-plant")
    before = coop.load(path).problem
    fields = namedtuple("fields", [*ShopArrays._fields, "shifts"], defaults=[None])
    methods = {name: part for name, part in vars(ShopArrays).items() if name not in vars(fields)}
    monkeypatch.setattr(problems, "ShopArrays", type("ShopArrays", (fields,), methods))
    after = coop.load(path)
    assert (after.value, after.problem.arrays.shifts) == (1555, None)
    assert published.fingerprint(after.problem) == published.fingerprint(before)
