import errno
import os
from pathlib import Path

import h5py
import numpy as np
import pytest

import coop
from coop import checkpoint
from coop.checkpoint import layout
from coop.checkpoint.files import Files
from coop.run_state import HistoryEntry
from tests.plain import random_job_shop, random_shop
from tests.processes import TIMEOUT
from tests.toy import SHOP, Idler, Toy, until

FAST = {"toy": {"pause": 0.0}}


def solve(path, problem=SHOP, **options):
    return coop.solve(problem, **{"solvers": Toy, "config": FAST, "iterations": 60, "checkpoint": path, **options})


def solve_until(condition, path, solver, **options):
    """Stops by a signal once the checkpoint exists and the condition holds; by time only if that never comes."""
    watchful = until(lambda: path.exists() and condition(), solver)
    return solve(path, solvers=watchful, iterations=None, time=TIMEOUT, config=None, **options)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.h5"


@pytest.mark.parametrize(
    "problem",
    [
        random_shop(1, 6, 3, "weighted-tardiness", levels=2),
        random_job_shop(1, 5, 4),
        coop.JobShop([[(0, 1.25), (1, 2)], [(1, 0.5), (0, 3)]], machines=3),
        coop.FlowShop([[1.5, 2], [3, 1]], due_dates=[1, 2.25], weights=[0.5, 2], name="é", job_names=["=A", "b\n"]),
    ],
)
def test_a_checkpoint_gives_back_the_result(path, problem):
    result = solve(path, problem)
    loaded = coop.load(path)
    assert loaded.as_dict() == result.as_dict()
    assert (loaded.history, loaded.islands, loaded.settings) == (result.history, result.islands, result.settings)
    assert sorted(file.name for file in path.parent.iterdir()) == ["run.h5", "run.h5.previous"]


def test_a_new_best_is_on_disk_long_before_the_next_checkpoint(path):
    class Latecomer(Toy):
        def step(self):
            if Path(f"{path}.previous").exists():  # so both early checkpoints are written, and the next is in an hour
                super().step()

    first = SHOP.evaluate(np.arange(SHOP.jobs))
    result = solve_until(lambda: coop.load(path).value < first, path, Latecomer, checkpoint_every="1h")
    assert result.stopped_by == "signal"


def test_a_torn_slot_is_passed_over_for_the_other(path):
    solve(path, iterations=0)
    run_state, slots = checkpoint.read(path), []
    image, offset = layout.image_of(run_state)
    for iterations in 20, 200:
        better = SHOP.solution(coop.solve(SHOP, solvers=Toy, config=FAST, iterations=iterations, seed=1).order)
        run_state.improve(HistoryEntry(1.0, 0, "toy", better.value), better)
        slots.append((better.value, layout.slot_of(run_state)))
    both = slots[0][1] + slots[1][1]
    for written, (value, _) in zip((len(slots[0][1]) + 40, len(both)), slots, strict=True):
        image[offset : offset + written] = both[:written]
        path.write_bytes(image)
        assert coop.load(path).value == value


def test_no_damage_goes_unnoticed_or_loses_the_best(path, caplog):
    result, whole = solve(path), path.read_bytes()
    for place in range(0, len(whole), 499):
        for damaged in whole[:place], whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :]:
            path.write_bytes(damaged)
            loaded = coop.load(path)
            assert loaded.sequence == result.sequence
            assert np.array_equal(loaded.problem.times, SHOP.times)
    assert "is damaged; using the previous checkpoint" in caplog.text


def test_resuming_a_damaged_checkpoint_mends_it(path):
    result = solve(path)
    path.write_bytes(path.read_bytes()[:2000])
    assert coop.resume(path, solvers=Toy, iterations=1).value <= result.value
    Path(f"{path}.previous").unlink()
    assert coop.load(path).value <= result.value


def test_what_is_wrong_with_a_file_is_named(path):
    def refusal():
        with pytest.raises(coop.InputError) as caught:
            coop.resume(path, solvers=Toy)
        return str(caught.value)

    assert "No such file" in refusal()
    path.write_text("1 2 3")
    assert "not an HDF5 file" in refusal()
    with h5py.File(path, "w") as file:
        file["temperatures"] = [1, 2]
    assert "from another program" in refusal()
    solve(path, overwrite=True)
    with h5py.File(path, "r+") as file:
        file["best"].attrs["value"] -= 1
    assert "wrong stored value" in refusal()
    with h5py.File(path, "r+") as file:
        file.attrs["version"] = 99
    assert "newer format 99" in refusal()


class Changed(Toy):
    def restore(self, state):
        raise ValueError("it has other arrays now")


def test_the_best_and_the_history_outlive_a_change_to_a_solver(path, caplog):
    before = solve(path)
    after = coop.resume(path, solvers=Changed, iterations=0)
    assert "the stored state of toy does not fit (it has other arrays now)" in caplog.text
    assert (after.sequence, after.history) == (before.sequence, before.history)
    assert coop.resume(path, solvers=Changed, iterations=5).islands[0].iterations == 65


def test_a_pickle_in_a_state_is_never_loaded(path, tmp_path, caplog):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "ran",)

    solve(path)
    run_state = checkpoint.read(path)
    np.savez(tmp_path / "state.npz", notes=np.array([Trap()]))
    run_state.snapshots[0] = run_state.snapshots[0]._replace(state=(tmp_path / "state.npz").read_bytes())
    path.write_bytes(layout.image_of(run_state)[0])
    coop.resume(path, solvers=Toy, iterations=1)
    assert "unreadable" in caplog.text
    assert not (tmp_path / "ran").exists()


def test_a_state_beyond_the_memory_budget_is_left_out_and_the_solver_goes_on_from_the_best(path):
    before = solve(path, config={"toy": {"pause": 0.0, "ballast": 2**21}}, memory="1M")
    assert path.stat().st_size < 2**20
    assert coop.resume(path, solvers=Toy, iterations=1).islands[0].best <= before.value


def test_a_checkpoint_is_neither_overwritten_unasked_nor_shared(path):
    first = solve(path)
    with pytest.raises(coop.InputError, match="exists"):
        solve(path)
    with checkpoint.Writer(path, resuming=True), pytest.raises(coop.InputError, match="in use by another run"):
        solve(path, overwrite=True)
    with pytest.raises(coop.InputError, match="unknown solver"):
        solve(path, overwrite=True, solvers="none")
    assert coop.load(path).sequence == first.sequence


@pytest.mark.parametrize("name", ["missing/run.h5", ".", "x" * 300])
def test_an_unwritable_path_is_refused_before_the_search(tmp_path, name):
    with pytest.raises(coop.InputError, match=r"cannot write|not a regular file"):
        solve(tmp_path / name, on_best=pytest.fail)


def test_on_a_full_disk_the_search_goes_on_and_the_best_still_reaches_the_file(path, monkeypatch, caplog):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    class Latecomer(Toy):
        def step(self):
            if "No space" in caplog.text:
                super().step()
            elif path.exists():
                monkeypatch.setattr(Files, "_write_partial", full)

    first = SHOP.evaluate(np.arange(SHOP.jobs))
    result = solve_until(lambda: coop.load(path).value < first, path, Latecomer, checkpoint_every=0.05)
    assert result.stopped_by == "signal"
    assert caplog.text.count("No space left on device; the search goes on") == 1
    assert coop.load(path).value == result.value


def test_a_vanished_folder_is_warned_of_and_used_again_when_it_is_back(tmp_path, caplog):
    folder = tmp_path / "scratch"
    folder.mkdir()
    path = folder / "run.h5"

    class Meddler(Idler):
        removed = False

        def step(self):
            if "cannot write" in caplog.text:
                folder.mkdir(exist_ok=True)
            elif not self.removed and (folder / "run.h5.previous").exists():
                folder.rename(tmp_path / "gone")
                self.removed = True

    result = solve_until(lambda: "the search goes on" in caplog.text, path, Meddler, checkpoint_every=0.05)
    assert result.stopped_by == "signal"
    assert coop.load(path).elapsed == result.elapsed
