"""The default solvers through the command line, on real ranks."""

import json
import platform

import pytest

from tests.processes import COOP, mpirun, plainest_cpu, run


def solved(folder, *words):
    done = run(*mpirun(2), *COOP, *words, "--json", cwd=folder)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout) | {"elapsed": None}


def test_a_deterministic_run_cooperates_and_is_the_same_when_stopped_and_resumed(tmp_path):
    solve = "solve", "ta082", "--deterministic", "--iterations", "1500"
    unbroken = solved(tmp_path, *solve)
    assert sum(island["adopted"] for island in unbroken["islands"]) > 0

    stopped = solved(tmp_path, *solve, "--time", "0.1", "--checkpoint", "run.h5")
    assert stopped["stopped_by"] == "time"
    assert solved(tmp_path, "resume", "run.h5", "--time", "1h") == unbroken


def test_further_iterations_are_further_for_every_island(tmp_path):
    before = solved(tmp_path, "solve", "ta082", "--time", "0.5", "--checkpoint", "run.h5")
    after = solved(tmp_path, "resume", "run.h5", "--iterations", "3")
    counts = [[island["iterations"] for island in result["islands"]] for result in (before, after)]
    assert counts[1] == [count + 3 for count in counts[0]]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the other CPU is an x86")
def test_a_beam_pass_is_resumed_on_a_cpu_without_avx512(tmp_path):
    (tmp_path / "wide.toml").write_text('[beam]\nguide = "path"\nfirst_width = 30000\n')
    solve = "solve", "ta052", "--solvers", "beam", "--config", "wide.toml", "--time", "0.05", "--checkpoint", "run.h5"
    assert json.loads(run(*COOP, *solve, "--json", cwd=tmp_path).stdout)["islands"][0]["iterations"] == 0

    resumed = run(*COOP, "resume", "run.h5", "--iterations", "1", "--json", cwd=tmp_path, **plainest_cpu())
    assert "does not fit" not in resumed.stderr
    result = json.loads(resumed.stdout)
    assert result["value"] < 1.02 * result["best_known"]
