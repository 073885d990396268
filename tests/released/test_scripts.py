"""Programs written for earlier releases must go on working, unchanged."""

from pathlib import Path

from tests.processes import PYTHON, run


def test_a_script_for_the_first_release_still_runs(tmp_path):
    done = run(*PYTHON, Path(__file__).with_name("script_0_1_0.py"), cwd=tmp_path, MPLBACKEND="agg")
    assert (done.returncode, done.stdout) == (0, "all as in 0.1.0\n"), done.stderr


def test_a_script_for_the_second_release_still_runs(tmp_path):
    done = run(*PYTHON, Path(__file__).with_name("script_a2fdcf1.py"), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, "all as in a2fdcf1\n"), done.stderr
