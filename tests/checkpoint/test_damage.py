import random
import shutil
from collections import Counter
from datetime import date, datetime

import h5py
import numpy as np
import pytest

import coop
from coop.islands.island.portfolio import Portfolio
from coop.problems.ticks import Ticks
from tests.checkpoint import damage
from tests.driving import FOR_EVER, new_solver
from tests.mixes import KINDS, checked_value, general_mix
from tests.shop_files import workbook


@pytest.fixture(scope="module")
def todays(tmp_path_factory):
    return damage.in_todays_format("v2-replanned.h5", tmp_path_factory.mktemp("today"))


@pytest.mark.parametrize("kind", [damage.damage_bytes, damage.damage_layout])
def test_a_damaged_checkpoint_is_refused_or_goes_on_correctly(todays, tmp_path, kind):
    originals = todays, damage.RELEASED / "v2-replanned.h5", damage.RELEASED / "v1-job.h5"
    outcomes = Counter(damage.trial(originals[seed % 3], kind, seed, tmp_path) for seed in range(30))
    assert outcomes.keys() == {"refused", "resumed"}


@pytest.mark.parametrize("seed", range(4))
def test_a_rewritten_state_never_reaches_a_solver(todays, tmp_path, monkeypatch, caplog, seed):
    monkeypatch.setattr(Portfolio, "restore", lambda *_: pytest.fail("restored"))
    assert damage.trial(todays, damage.damage_state, seed, tmp_path) == "resumed"
    assert "the stored state is unreadable" in caplog.text


def test_a_problem_that_has_lost_a_part_is_not_solved_as_another(tmp_path):
    shop = coop.FlowShop([[5, 1], [1, 5]], releases=[0, 0.5])
    coop.solve(shop, start=[0, 1], solvers="ig", iterations=0, checkpoint=tmp_path / "run.h5")
    path = shutil.copy(tmp_path / "run.h5", tmp_path / "alone.h5")
    with h5py.File(path, "r+") as file:
        del file["problem/releases"]  # the stored schedule has the same value without them
    with pytest.raises(coop.InputError, match="the problem's checksum"):
        coop.load(path)


def test_no_sound_shop_is_taken_for_damaged(tmp_path):
    for seed in range(12):
        shop = general_mix(seed)
        stored = round_trip(shop, tmp_path)
        assert all(map(np.array_equal, stored.arrays, shop.arrays))


def test_a_resume_with_the_most_iterations_leaves_a_sound_checkpoint(tmp_path):
    coop.solve(coop.read("ta021"), solvers="ig", iterations=3, checkpoint=tmp_path / "run.h5")
    resumed = coop.resume(tmp_path / "run.h5", iterations=2**63 - 1, time=0)
    assert coop.load(tmp_path / "run.h5").settings == resumed.settings


def test_entered_due_dates_and_started_setups_are_kept(tmp_path):
    dues = [date(2027, 3, 6), datetime(2027, 3, 7), None]
    jobs = [coop.Job(str(number), [coop.Step({"M": 5}, setup=2)], due=due) for number, due in enumerate(dues)]
    shop = coop.Shop(jobs, calendar=coop.Calendar(start=datetime(2027, 3, 1)))
    stored = round_trip(shop._replanned(Ticks(np.array(6), 0), np.array([[0, 4, 9]]), np.array([[0, 3]])), tmp_path)
    assert (stored._entered_due_dates, stored._started_setups.tolist()) == (dues, [[0, 3]])


def test_the_last_window_is_kept(tmp_path):
    path = tmp_path / "shop.xlsx"
    path.write_bytes(workbook(Jobs="Job,Machine,Time\nA,M1,3", Availability="Machine,From,To\nM1,2,50.5"))
    stored = round_trip(coop.read(path), tmp_path)
    assert stored._last_window == (50.5, "M1")
    with pytest.raises(coop.InputError, match="last time at which 'M1' can work"):
        coop.solve(stored, now=49, iterations=1, solvers="dispatch")


def round_trip(shop, folder):
    coop.solve(shop, solvers="dispatch", iterations=0, checkpoint=folder / "run.h5", overwrite=True)
    return coop.load(folder / "run.h5").problem


@pytest.mark.parametrize(
    ("name", "kind"), [("beam", "makespan"), ("window-beam", "tardiness"), ("factory-beam", "factories")]
)
def test_a_beam_checks_even_a_state_that_has_no_checksum(name, kind):
    problem, outcomes = KINDS[kind](1, 40, 5), Counter()
    original = new_solver(name, problem)
    for seed in range(150):
        rng = random.Random(seed)
        original.advance(160_000, FOR_EVER)
        state, solver = original.state(), new_solver(name, problem)
        key = rng.choice(list(state))
        try:
            solver.restore(state | {key: damage.changed(state[key], rng)})
            outcomes["taken"] += 1
        except (ValueError, KeyError):
            outcomes["dropped"] += 1
            continue
        solver.advance(10**6, FOR_EVER)
        checked_value(solver)
    assert outcomes["dropped"] > 50 and outcomes["taken"] > 0


def test_a_stored_guide_cannot_look_a_negative_number_of_jobs_ahead():
    problem = KINDS["flowtime"](1, 40, 5)
    original = new_solver("window-beam", problem)
    original.advance(1, FOR_EVER)
    state = original.state()
    state["tuning"]["horizon"] = -100
    with pytest.raises(ValueError, match="tuning"):
        new_solver("window-beam", problem).restore(state)
