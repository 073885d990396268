"""The scripts' own logic, with stand-ins for Slurm and coop. scripts/proofs/slurm.py runs them on a real Slurm."""

import json
from pathlib import Path

import pytest

import coop
from tests.cli.stand_in_slurm import Cluster, written

WARNED = "stop signal 1.0 75"
ENDED = "stop time 9.0"
REFUSED = "exit 2"  # bad input, but also a held lock or a full disk
FAILED = "exit 1"


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Cluster(tmp_path)


@pytest.fixture
def hunt(cluster):
    script = written("ta001", "--time=14d").stdout
    return lambda **plans: cluster.run(script, **plans)


@pytest.fixture
def task(cluster):
    script = written("ta001", "ta002", "--time=1m").stdout
    return lambda **plans: cluster.run(script, **plans)


def results():
    return {file.name: json.loads(file.read_text())["stopped_by"] for file in Path().glob("results/*.json")}


@pytest.mark.parametrize("reason", ["time", "target", "optimal", "cutoff"])
def test_a_hunt_requeues_and_resumes_until_it_has_ended(hunt, reason):
    first = hunt(srun=WARNED)
    assert first.calls["scontrol"] == [["requeue", "7"]]
    assert "--time=1209600" in first.calls["srun"][0]
    assert hunt(srun="stop signal 2.0 137").requeued
    last = hunt(srun=f"stop {reason} 3.0")
    assert (last.searches, last.requeued, last.status) == (["resume"], False, 0)
    again = hunt()
    assert (again.searches, again.requeued, again.status) == ([], False, 0)


@pytest.mark.parametrize("fault", [REFUSED, FAILED, "stop running 2.0 137", "stop signal 2.0 2"])
def test_a_hunt_tries_again_within_its_job(hunt, fault):
    hunt(srun=WARNED)
    job = hunt(srun=[fault, fault, ENDED])
    assert (job.searches, job.calls["sleep"]) == (["resume"] * 3, [["5"], ["20"]])
    assert (job.requeued, job.status) == (False, 0)


@pytest.mark.parametrize("fault", [REFUSED, FAILED])
def test_a_hunt_waits_ever_longer_and_gives_up_with_the_reason_after_five_failed_jobs(hunt, fault):
    hunt(srun=WARNED)
    *requeued, last = [hunt(srun=fault) for _ in range(5)]
    assert [job.calls["scontrol"][1][-1] for job in requeued] == [
        f"StartTime=now+{n}minutes" for n in (2, 15, 120, 720)
    ]
    assert (last.requeued, last.status) == (False, 1)
    assert f"Giving up: 5 jobs in a row have failed, the last because srun ended with status {fault[-1]}" in last.log


@pytest.mark.parametrize("progress", ["stop signal 2.0 75", "stop running 700.0 137"])
def test_progress_starts_the_count_of_failed_jobs_again(hunt, cluster, progress):
    hunt(srun=WARNED)
    cluster.restarts = 5
    assert hunt(srun=[progress, FAILED]).calls["scontrol"] == [["requeue", "7"]]
    assert "(1 in a row)" in hunt(srun=FAILED).log


def test_a_disk_that_stays_full_ends_the_hunt_after_five_jobs(hunt):
    Path("ta001.h5.progress").mkdir()  # so that no write to it succeeds
    assert [hunt(srun=REFUSED).requeued for _ in range(5)] == [True] * 4 + [False]


def test_the_reason_goes_to_the_jobs_comment_if_the_log_is_full(cluster):
    script = written("ta001", "--time=1h").stdout.replace("set -u\n", "set -u\nexec 2>/dev/full\n")
    [(*_, comment)] = cluster.run(script, srun=REFUSED).calls["scontrol"]
    assert comment.startswith("Comment=Giving up: coop refuses")


def test_a_warning_counts_when_a_full_disk_keeps_it_out_of_the_checkpoint(hunt):
    job = hunt(srun="stop running 5.0 75")
    assert (job.searches, job.calls["scontrol"]) == (["solve"], [["requeue", "7"]])


def test_a_hunt_that_cannot_begin_for_bad_input_is_not_requeued(hunt):
    job = hunt(srun=REFUSED)
    assert (job.requeued, job.status) == (False, 2)
    assert "Giving up: coop refuses the settings" in job.log


def test_a_hunt_whose_first_srun_fails_is_requeued(hunt):
    assert hunt(srun=FAILED).requeued


def test_a_hunt_waits_for_a_checkpoint_that_cannot_be_read(hunt):
    assert hunt(srun=WARNED, coop=REFUSED).requeued
    assert hunt(srun="stop signal 2.0 75", coop=[REFUSED, "show"]).searches == ["resume"]
    stuck = hunt(coop=REFUSED)
    assert (stuck.searches, stuck.requeued) == ([], True)
    assert "ta001.h5 cannot be read" in stuck.log
    # To resume a run that has ended would take it further than was asked.
    ended = hunt(srun=ENDED, coop=["show", REFUSED, REFUSED, "show"])
    assert (ended.searches, ended.requeued, ended.status) == (["resume"], False, 0)


def test_a_checkpoint_that_is_missing_for_a_moment_does_not_start_the_hunt_afresh(hunt):
    hunt(srun=WARNED)
    Path("ta001.h5").rename("away")
    assert hunt(srun=ENDED, sleep="mv away ta001.h5").searches == ["resume"]


def test_the_term_that_follows_a_requeue_does_not_cut_off_the_delay(hunt):
    hunt(srun=FAILED, scontrol='kill -TERM $$; echo "$1" >>finished')
    assert Path("finished").read_text().split() == ["requeue", "update"]


def test_a_hunt_asks_slurm_again(hunt):
    job = hunt(srun=WARNED, squeue=[FAILED, "true", "echo RUNNING None"], scontrol=[FAILED, "true"])
    assert (job.calls["scontrol"], job.status) == ([["requeue", "7"]] * 2, 0)
    assert job.log.count("squeue or scontrol failed; asking again") == 3


def test_a_hunt_requeues_without_squeue_once_scancel_is_ruled_out(hunt):
    job = hunt(srun=WARNED, squeue=FAILED)
    assert job.requeued
    assert sum(int(pause) for (pause,) in job.calls["sleep"]) >= 60


def test_a_hunt_says_so_when_slurm_never_answers(hunt):
    job = hunt(srun=WARNED, scontrol=FAILED)
    assert job.status == 1
    assert "Giving up: squeue or scontrol requeue kept failing" in job.log


@pytest.mark.parametrize(
    "plans",
    [
        {"srun": WARNED, "squeue": "echo COMPLETING None"},
        {"srun": f"terminate; {WARNED}", "squeue": FAILED},
        {"srun": "stop running 1.0 137", "sleep": "terminate", "squeue": "echo COMPLETING None"},
    ],
)
def test_a_cancelled_hunt_stays_cancelled(hunt, plans):
    job = hunt(**plans)
    assert (job.searches, job.requeued) == (["solve"], False)


def test_a_hunt_that_missed_the_warning_is_requeued_at_its_time_limit(hunt):
    assert hunt(srun=f"terminate; {WARNED}", squeue="echo COMPLETING TimeLimit").requeued


def test_an_array_task_leaves_a_result_only_when_it_has_ended(task):
    job = task(srun=WARNED)
    assert (job.searches, job.status, results()) == (["solve"], 75, {})
    assert task(srun=ENDED).searches == ["resume"]
    assert results() == {"2-ta002.json": "time"}
    assert task().searches == []


@pytest.mark.parametrize("fault", [REFUSED, FAILED, "stop running 2.0 137"])
def test_an_array_task_tries_again(task, fault):
    job = task(srun=[fault, fault, ENDED])
    assert (len(job.searches), job.status, results()) == (3, 0, {"2-ta002.json": "time"})


def test_an_array_task_does_not_resume_an_ended_run_that_it_could_not_read(task):
    job = task(srun=ENDED, coop=[REFUSED, REFUSED, "show"])
    assert (job.searches, results()) == (["solve"], {"2-ta002.json": "time"})


def test_an_array_task_waits_for_room_for_its_result(task):
    Path("results/2-ta002.part").mkdir(parents=True)
    job = task(srun=ENDED, sleep="rmdir results/2-ta002.part")
    assert (job.searches, results()) == (["solve"], {"2-ta002.json": "time"})


def test_tasks_share_the_instances_and_go_on_after_giving_one_up(cluster):
    script = written(*(f"ta00{number}" for number in range(1, 6)), "--time=1m", "--max-tasks=2").stdout
    assert "#SBATCH --array=1-2\n" in script
    assert cluster.run(script, task=3).searches == []
    job = cluster.run(script, task=1, srun=[REFUSED] * 5 + [ENDED])
    assert job.status == 2
    assert "Giving up on ta001: srun ended with status 2" in job.log
    assert cluster.run(script, task=2, srun=ENDED).status == 0
    assert sorted(results()) == [f"{number}-ta00{number}.json" for number in range(2, 6)]


def test_awkward_names_stay_text(cluster):
    name = "it's $(touch ran) `touch ran`;\n*.txt"
    Path(name).write_text("3 2\n1 2\n3 4\n5 6\n")
    for kind in "--checkpoint=a $b.h5", "--results=a $b":
        job = cluster.run(written(name, "--time=1h", kind).stdout, task=1, srun=[FAILED, ENDED])
        assert (job.calls["srun"][0][-1], job.status) == (name, 0)
    assert not Path("ran").exists()


@pytest.mark.parametrize("first", [ENDED, WARNED])
@pytest.mark.parametrize("change", ["options", "instance", "content", "config", "ranks", "record"])
def test_an_array_never_takes_the_files_of_other_settings_for_its_own(cluster, monkeypatch, first, change):
    Path("other").mkdir()
    for name in "shop.txt", "other/shop.txt":
        Path(name).write_text("3 2\n1 2\n3 4\n5 6\n")
    Path("c.toml").write_text("[pool]\nsize = 4\n")
    options = "--time=1m", "--results=results", "--config=c.toml"
    script = written("shop.txt", *options).stdout
    others = {"options": ("shop.txt", *options, "--seed=2"), "instance": ("other/shop.txt", *options)}
    second = written(*others[change]).stdout if change in others else script
    cluster.run(script, task=1, srun=first)
    match change:
        case "content":
            Path("shop.txt").write_text("3 2\n1 2\n3 4\n5 7\n")
        case "config":
            Path("c.toml").write_text("[pool]\nsize = 5\n")
        case "ranks":
            monkeypatch.setenv("SLURM_NTASKS", "16")
        case "record":
            Path("results/1-shop.txt.settings").unlink()
    job = cluster.run(second, task=1, srun=ENDED)
    assert (job.searches, job.status) == ([], 2)
    assert "come from other or unknown settings" in job.log


def test_other_options_for_the_same_results_are_refused_before_the_queue(task):
    task(srun=ENDED)
    assert written("ta001", "ta002", "ta003", "--time=1m").exit_code == 0
    refused = written("ta001", "ta002", "--time=2m")
    assert (refused.exit_code, "a run of ta002 with other options (--" in refused.stderr) == (2, True)


def test_the_order_of_options_makes_no_other_array(cluster):
    cluster.run(written("ta001", "ta002", "--time=1m", "--seed=2").stdout, srun=WARNED)
    assert cluster.run(written("ta001", "ta002", "--seed=2", "--time=1m").stdout, srun=ENDED).searches == ["resume"]


def test_a_folder_from_before_the_records_goes_on_if_its_checkpoints_agree(cluster):
    Path("results").mkdir()
    coop.solve(coop.read("ta002"), time=0, solvers="ig", checkpoint="results/2-ta002.h5")
    Path("results/2-ta002.json").write_text("{}")
    words = "ta001", "ta002", "--time=0s", "--solvers=ig", "--ranks-per-node=1"
    for other in "--time=1m", "--seed=1000000", "--blocking", "--nodes=2":
        assert "a run of ta002 with other options" in written(*words, other).stderr
    job = cluster.run(written(*words).stdout)
    assert (job.searches, job.status) == ([], 0)


def test_settings_that_never_ran_do_not_hold_the_folder(task, cluster):
    assert task(srun=REFUSED).status == 2
    assert cluster.run(written("ta001", "ta002", "--time=2m").stdout, srun=ENDED).searches == ["solve"]


@pytest.mark.parametrize("instances", ["ta001", "ta001-ta002"])
def test_the_ranks_get_their_environment_under_export_none(cluster, monkeypatch, instances):
    monkeypatch.setenv("LD_LIBRARY_PATH", "/my mpi")
    script = written(instances, "--time=1m").stdout
    monkeypatch.delenv("LD_LIBRARY_PATH")
    monkeypatch.setenv("SLURM_EXPORT_ENV", "NONE")
    cluster.run(script, srun=f'echo "$SLURM_EXPORT_ENV $LD_LIBRARY_PATH" >seen; {ENDED}')
    assert Path("seen").read_text() == "ALL /my mpi\n"
