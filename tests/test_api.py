"""`coop.solve` and `coop.resume` in one process."""

import os
import signal

import numba
import numpy as np
import pytest

import coop
from tests.processes import PYTHON, TIMEOUT, run
from tests.toy import SHOP, Crasher, Idler, Toy

FAST = {"toy": {"pause": 0.0}}


def solve(problem=SHOP, **options):
    return coop.solve(problem, **{"solvers": Toy, "config": FAST, "seed": 1, **options})


def test_the_history_credits_each_improvement_and_on_best_hears_of_it():
    heard = []
    result = solve(iterations=200, on_best=lambda best: heard.append(best.value))
    values = [improvement.value for improvement in result.history]
    assert values == sorted(set(values), reverse=True)
    assert values[-1] == result.value == heard[-1] == SHOP.evaluate(np.array(result.sequence))
    assert len(heard) > 1
    assert {(improvement.rank, improvement.solver) for improvement in result.history} == {(0, "toy")}


def test_time_target_and_the_bound_each_stop_the_run():
    assert solve(time="100ms", config=None).stopped_by == "time"
    assert solve(time=0).islands[0].iterations == 0
    shop = coop.FlowShop([[3, 2.5, 4], [1, 6, 2]])
    assert (solve(shop, target=13.5).value, solve(shop, target=13.5).stopped_by) == (13.5, "target")
    assert solve(shop, target=13.45, iterations=20).stopped_by == "iterations"
    alone = solve(coop.FlowShop([[1, 2]]))
    assert (alone.stopped_by, alone.optimal) == ("optimal", True)


def test_a_solver_s_own_rule_ends_a_lone_run_unless_restarts_are_asked_for(tmp_path):
    config = {"toy": {"pause": 0.0, "patience": 5}}
    assert solve(iterations=200, config=config, checkpoint=tmp_path / "run.h5").stopped_by == "finished"
    assert coop.resume(tmp_path / "run.h5", solvers=Toy).stopped_by == "iterations"
    assert solve(iterations=200, config=config | {"pool": {"restart": True}}).stopped_by == "iterations"


def test_every_member_of_a_portfolio_gets_a_turn_however_few_the_iterations():
    turns = []

    class Counted(Idler):
        def step(self):
            turns.append(self.name)

    result = solve(solvers=[Toy, Counted], iterations=4)
    assert turns
    assert (result.islands[0].solver, result.islands[0].iterations) == ("toy+idler", 4)


def test_a_signal_keeps_the_best_and_the_handlers_are_put_back():
    before = signal.getsignal(signal.SIGINT)
    result = solve(time=TIMEOUT, on_best=lambda best: os.kill(os.getpid(), signal.SIGINT))
    assert result.stopped_by == "signal"
    assert signal.getsignal(signal.SIGINT) is before


def test_a_signal_cuts_compiling_short_even_if_it_comes_in_a_finaliser():
    class Litter:
        def __del__(self):
            signal.raise_signal(signal.SIGTERM)

    class Slow(Toy):
        def advance(self, work, until_iteration):
            Litter()
            numba.njit(lambda: 1)()
            raise AssertionError("the signal should have ended this call")

    assert solve(solvers=Slow).stopped_by == "signal"


def test_a_start_is_a_sequence_a_result_a_solution_a_file_or_a_checkpoint(tmp_path):
    found = solve(iterations=100, checkpoint=tmp_path / "run.h5")
    (tmp_path / "order.txt").write_text(" ".join(str(job + 1) for job in found.sequence))
    for start in found.sequence, found, SHOP.solution(found.order), tmp_path / "order.txt", tmp_path / "run.h5":
        result = solve(solvers=Idler, config=None, iterations=1, start=start)
        assert result.sequence == found.sequence
        assert (result.islands[0].best, result.history[0].solver) == (found.value, "start")
    with pytest.raises(coop.InputError, match="another shop"):
        solve(coop.FlowShop([[1]]), start=found)


def test_a_start_follows_the_jobs_names_when_the_rows_have_been_sorted():
    names = [f"job {job}" for job in range(SHOP.jobs)]
    routes = [list(enumerate(times))[:: 1 - 2 * (job % 2)] for job, times in enumerate(SHOP.times.tolist())]
    for kind, rows in (coop.FlowShop, SHOP.times), (coop.JobShop, routes):
        found = solve(kind(rows, job_names=names), iterations=50)
        assert solve(kind(rows[::-1], job_names=names[::-1]), iterations=0, start=found).history[0].value == found.value


def test_a_solver_may_change_the_migrants_that_it_is_given(tmp_path):
    class Scribbler(Idler):
        def offer(self, migrant):
            migrant.order[:] = migrant.order[::-1].copy()
            return False

    result = solve(solvers=[Toy, Scribbler], iterations=50, checkpoint=tmp_path / "run.h5")
    assert coop.load(tmp_path / "run.h5").value == result.history[-1].value < result.history[0].value


def test_a_solver_that_misreports_its_value_is_caught():
    class Boaster(Toy):
        best = property(lambda self: self.current._replace(value=1))

    with pytest.raises(RuntimeError, match="toy gave 1 for a solution of"):
        solve(solvers=Boaster)


def test_a_bound_above_a_solution_is_caught_and_leaves_the_checkpoint_sound(tmp_path):
    class Boaster(Toy):
        lower_bound = 10**9

    with pytest.raises(RuntimeError, match="lower bound 1000000000, but there is a solution of"):
        solve(solvers=Boaster, checkpoint=tmp_path / "run.h5")
    assert coop.load(tmp_path / "run.h5").lower_bound == SHOP.lower_bound


def test_a_solver_s_error_is_raised_with_the_best_on_disk(tmp_path):
    with pytest.raises(ZeroDivisionError):
        solve(solvers=Crasher, config=None, iterations=200, checkpoint=tmp_path / "run.h5")
    assert len(coop.load(tmp_path / "run.h5").history) > 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": -1}, "not a duration"),
        ({"time": float("nan")}, "not a duration"),
        ({"iterations": 1.5}, "whole number"),
        ({"seed": -1}, "whole number"),
        ({"target": "low"}, "must be a number"),
        ({"memory": "1K"}, "at least 1M"),
        ({"migration": "off"}, "True or False"),
        ({"deterministic": "no"}, "True or False"),
        ({"overwrite": "no", "checkpoint": "missing/run.h5"}, "True or False"),
        ({"solvers": type("Pool", (Toy,), {"name": "pool"})}, "is taken"),
        ({"solvers": type("Long", (Toy,), {"name": "x" * 33})}, "1 to 32 bytes"),
        ({"solvers": "acco"}, "did you mean 'aco'"),
        ({"solvers": []}, "unknown solver"),
        ({"solvers": [int]}, "subclass of coop.Solver"),
        ({"solvers": "first-last-ts", "config": None}, "cannot solve a flow shop.* are .*aco"),
        ({"problem": "ta001"}, "coop.read"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(coop.InputError, match=message):
        solve(**options)


def test_resume_takes_further_limits_and_drops_those_that_were_met(tmp_path):
    path = tmp_path / "run.h5"
    first = solve(iterations=30, checkpoint=path)
    second = coop.resume(path, solvers=Toy, iterations=20)
    assert second.islands[0].iterations == 50
    assert second.history[: len(first.history)] == first.history
    third = coop.resume(path, solvers=Toy, time=0.1)
    assert third.stopped_by == "time"
    assert third.elapsed >= second.elapsed + 0.1
    with pytest.raises(coop.InputError, match="'toy', which is not one of coop's"):
        coop.resume(path)


def test_a_summary_keeps_the_joiners_in_a_name_but_nothing_that_a_terminal_would_obey():
    summary = solve(coop.FlowShop([[1]], job_names=["a\u200cb\x1b[2J"])).summary()
    assert "a\u200cb\\x1b[2J" in summary


def test_importing_coop_or_asking_for_help_loads_nothing_heavy():
    code = "import sys, coop.cli; coop.cli.cli(['--help'], standalone_mode=False); print(*sys.modules)"
    loaded = run(*PYTHON, "-c", code).stdout.split()
    assert "coop" in loaded
    assert not {"numpy", "numba", "mpi4py", "h5py"} & set(loaded)


def test_every_exported_name_exists():
    assert all(getattr(coop, name) for name in coop.__all__)
