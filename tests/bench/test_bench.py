import csv
import signal
import subprocess
import sys

import msgspec
import pytest

import coop
from coop.bench.runs_file import BenchRun, add_run, open_runs_file, read_runs
from coop.bench.summary import summary
from coop.catalogue import published

RUN = BenchRun(
    instance="a,b",
    jobs=20,
    machines=5,
    objective="makespan",
    seed=1,
    value=101.5,
    lower_bound=90,
    elapsed=1.0,
    found_after=0.5,
    stopped_by="time",
    fingerprint="0012",
    settings="time=1",
    sequence="1 " * 100_000,
)
BENCH = [sys.executable, "-m", "coop", "bench", "--solvers", "ig-rls"]


def bench(path, *options):
    return subprocess.run([*BENCH, "-o", path, *options], capture_output=True, text=True, timeout=300)


def done(path):
    return [(run.instance, run.seed) for run in read_runs(path)]


def test_a_row_cut_short_by_a_kill_is_dropped(tmp_path):
    add_run(path := tmp_path / "runs.csv", RUN)
    path.write_bytes(path.read_bytes() + b"ta001,20,5,makes")
    assert open_runs_file(path, "time=1") == [RUN]
    add_run(path, RUN)
    assert read_runs(path) == [RUN, RUN]


def test_other_settings_and_other_files_are_refused_and_left_alone(tmp_path):
    add_run(runs_file := tmp_path / "runs.csv", RUN)
    (foreign := tmp_path / "shop.csv").write_text("job,Saw")
    for path, cause in (runs_file, "(?s)other settings.*time=1.*time=2"), (foreign, "not a file that coop bench wrote"):
        before = path.read_bytes()
        with pytest.raises(coop.InputError, match=cause):
            open_runs_file(path, "time=2")
        assert path.read_bytes() == before


def test_an_older_file_is_measured_against_todays_best_known(tmp_path):
    key = published.fingerprint(coop.read("ta081"))
    old = msgspec.structs.replace(RUN, fingerprint=key, value=6171, best_known=6134, deviation=0.603)
    add_run(path := tmp_path / "runs.csv", old)
    assert [(run.best_known, run.deviation) for run in read_runs(path)] == [(6171, 0)]


def test_the_table_weighs_instances_equally():
    cases = [
        ("a", 20, 1, 0.0),
        ("a", 20, 2, 2.0),
        ("a", 20, 2, 2.0),
        ("b", 20, 1, -0.5),
        ("c", 9, 1, 4.0),
        ("d", 9, 1, None),
    ]
    runs = [
        msgspec.structs.replace(RUN, fingerprint=key, jobs=n, seed=seed, deviation=by) for key, n, seed, by in cases
    ]
    *rows, remark = summary(runs).splitlines()[2:]
    assert [" ".join(row.split()) for row in rows] == [
        "9 x 5 2 2 4.000 4.000 0 0",
        "20 x 5 2 3 0.250 -0.250 1 1",
        "all 4 5 1.500 1.167 1 1",
    ]
    assert "1 run whose best-known value is missing" in remark


def test_shares_fill_one_file_and_nothing_is_run_twice(tmp_path):
    path, options = tmp_path / "runs.csv", ["ta001-ta002", "ta001", "--seeds", "4-5", "--time-factor", "0.5"]
    bench(path, *options, "--share", "2/2")
    assert done(path) == [("ta001", 5), ("ta002", 5)]
    assert "20 x 5" in bench(path, *options).stdout
    assert done(path)[2:] == [("ta001", 4), ("ta002", 4)]
    for row in csv.DictReader(path.read_text().splitlines()):
        value = coop.read(row["instance"]).solution([int(job) - 1 for job in row["sequence"].split()]).value
        assert value == int(row["value"])
        assert float(row["deviation"]) == pytest.approx(100 * (value / int(row["best_known"]) - 1), abs=1e-6)
        assert float(row["elapsed"]) >= 20 * 5 * 0.5 / 1000


def test_a_folder_may_hold_its_own_results(tmp_path):
    (tmp_path / "trivial").write_text("1 2\n3 4\n")
    for seeds in "1", "1-2":
        bench(tmp_path / "runs.csv", tmp_path, "--iterations", "1", "--seeds", seeds)
    assert done(tmp_path / "runs.csv") == [("trivial", 1), ("trivial", 2)]


def test_a_solver_that_does_not_suit_an_instance_is_refused_before_any_run(tmp_path):
    (routes := tmp_path / "routes").write_text("job,machine,time\nA,M,1\nB,N,1\n")
    assert "routes: ig-rls cannot solve" in bench(tmp_path / "runs.csv", "ta001", routes, "--iterations", "1").stderr
    assert not (tmp_path / "runs.csv").exists()


def test_on_two_ranks_a_signal_keeps_the_finished_runs_and_no_other(tmp_path):
    (trivial := tmp_path / "trivial").write_text("1 2\n3 4\n")
    command = [*BENCH, trivial, "ta051", "--time", "5m", "--ranks", "2", "-o", tmp_path / "runs.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert any(line.startswith("[1/2]") for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 75
        assert process.stdout.read().count("ranks=2") == 1
    assert done(tmp_path / "runs.csv") == [("trivial", 1)]
