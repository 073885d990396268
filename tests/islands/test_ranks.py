"""On a real mpirun. A launch is dear, so each one plays several of the scenarios."""

import json

import pytest

from tests.processes import PYTHON, mpirun, run

SCENARIOS = {
    1: ["spread", "shared_tree", "deterministic"],
    2: ["spread", "shared_tree", "large_states", "parts", "target", "proof"],
    5: [
        "spread",
        "shared_tree",
        "shared_beam",
        "ring",
        "apart",
        "same_everywhere",
        "halves",
        "deterministic",
        "failure",
        "paused",
        "drain",
    ],
}


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    launches = {}

    def of(ranks, scenario):
        if ranks not in launches:
            words = [*mpirun(ranks), *PYTHON, "-m", "tests.islands.scenarios", *SCENARIOS[ranks]]
            launches[ranks] = run(*words, cwd=tmp_path_factory.mktemp("ranks"))
        assert launches[ranks].returncode == 0, launches[ranks].stderr
        return json.loads(launches[ranks].stdout)[scenario]

    return of


def test_one_rank_has_nobody_to_send_to(outcome):
    (island,) = outcome(1, "spread")["islands"]
    assert island["iterations"] > 0 == island["sent"] == island["adopted"]


@pytest.mark.parametrize("ranks", [2, 5])
def test_islands_that_find_nothing_improve_by_adopting_migrants(outcome, ranks):
    finder, *idlers = outcome(ranks, "spread")["islands"]
    unaided = outcome(5, "apart")["islands"][1]["best"]
    assert finder["sent"] > 0
    assert [island["solver"] for island in idlers] == ["idler"] * (ranks - 1)
    assert all(island["adopted"] > 0 and island["best"] < unaided for island in idlers)


def test_on_a_ring_migrants_come_only_from_the_rank_before(outcome):
    first, *others = (list(island["received_from"]) for island in outcome(5, "ring")["islands"])
    assert others == [["0"], ["1"], ["2"], ["3"]]
    assert first in (["4"], [])  # the run may end before the ring closes


def test_without_migration_no_solution_crosses_but_the_best_is_reported(outcome):
    result = outcome(5, "apart")
    finder, *idlers = result["islands"]
    assert result["value"] == finder["best"] < min(island["best"] for island in idlers)
    assert not any(island["sent"] or island["received_from"] for island in result["islands"])


def test_every_island_does_its_iterations_and_every_rank_gets_the_result(outcome):
    agreed, result = outcome(5, "same_everywhere")
    assert all(agreed)
    assert result["stopped_by"] == "iterations"
    assert [island["iterations"] for island in result["islands"]] == [50] * 5
    assert len({island["best"] for island in result["islands"]}) > 1, "each has its own random stream"


def test_one_island_reaching_the_target_stops_them_all(outcome):
    result, target = outcome(2, "target")
    assert result["stopped_by"] == "target"
    assert result["value"] <= target


def test_one_solver_s_proof_stops_them_all(outcome):
    assert outcome(2, "proof")["stopped_by"] == "optimal"


def test_sub_communicators_run_apart(outcome):
    assert outcome(5, "halves") == [[3, 0], [2, 1], [3, 0], [2, 1], [3, 0]]


@pytest.mark.parametrize("ranks", [1, 5])
def test_deterministic_runs_are_equal_whether_or_not_they_were_stopped_and_resumed(outcome, ranks):
    stopped_by, (first, *others) = outcome(ranks, "deterministic")
    assert stopped_by == "signal"
    assert others == [first] * 3
    assert ranks == 1 or sum(island["adopted"] for island in first["islands"]) > 0


def test_an_error_on_one_rank_is_raised_on_all_and_leaves_a_checkpoint(outcome):
    errors, stopped_by = outcome(5, "failure")
    cause = "ZeroDivisionError: a bug in the solver"
    assert errors == [f"RuntimeError: rank 4 failed with {cause}"] * 4 + [cause]
    assert stopped_by == "running"


def test_a_paused_rank_stalls_nobody_and_nothing_queues_up_for_it(outcome):
    result = outcome(5, "paused")
    assert result["stopped_by"] == "iterations"
    first, paused, *_ = result["islands"]
    assert paused["received_from"]["0"] <= 2 < first["sent"]  # one waited for it, and one may follow as it wakes


def test_states_of_megabytes_reach_the_checkpoint_and_come_back(outcome):
    result, sizes = outcome(2, "large_states")
    assert [island["iterations"] for island in result["islands"]] == [20, 20]
    assert min(sizes) > 5 * 2**20


def test_a_message_longer_than_mpi_can_count_travels_in_parts(outcome):
    intact, shortest, longest = outcome(2, "parts")
    assert intact
    assert (shortest, longest) == (0, 1000)


def test_one_poll_takes_in_every_waiting_message(outcome):
    taken, sent = outcome(5, "drain")
    assert taken == sent


def test_ranks_share_one_tree_whose_open_work_outlives_a_stop(outcome):
    trees = [outcome(ranks, "shared_tree") for ranks in (1, 2, 5)]
    nodes = trees[0]["nodes"][0]
    for tree in trees:
        assert (tree["optimal"], tree["bounds"]) == (True, [0, 0, 0])
        free_running, lockstep, resumed, stopped = tree["nodes"]
        assert 0 < stopped < free_running == lockstep == nodes <= resumed < nodes + stopped / 2


def test_a_shared_pass_stops_on_a_signal_and_goes_on_from_its_nodes_on_fewer_ranks(outcome):
    stopped, beginnings, resumed = outcome(5, "shared_beam")
    assert stopped["stopped_by"] == "signal"
    assert [island["iterations"] for island in stopped["islands"]] == [0] * 5
    assert all(len(of_rank) > 1000 for of_rank in beginnings)
    assert resumed["value"] < stopped["value"]
    assert resumed["sequence"][:10] in beginnings[0] + beginnings[1]
