"""Runs every script in examples/."""

import runpy
from pathlib import Path

import coop
from tests.plain import brute_force

EXAMPLES = Path(__file__).parents[1] / "examples"


def run(name, folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("MPLBACKEND", "agg")
    return runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")


def test_flow_shop(tmp_path, monkeypatch, capsys):
    result = run("flow_shop", tmp_path, monkeypatch)["result"]
    assert result.value == result.problem.in_units(brute_force(result.problem))
    assert "Table on Saw" in capsys.readouterr().out


def test_job_shop(tmp_path, monkeypatch):
    assert run("job_shop", tmp_path, monkeypatch)["result"].value == 13
    assert (tmp_path / "gantt.png").read_bytes().startswith(b"\x89PNG")


def test_general_shop(tmp_path, monkeypatch, capsys):
    assert run("general_shop", tmp_path, monkeypatch)["result"].value == 0
    assert "Tue 09:30  Pump on Bench" in capsys.readouterr().out


def test_checkpoint(tmp_path, monkeypatch, capsys):
    run("checkpoint", tmp_path, monkeypatch)
    result = coop.load(tmp_path / "run.h5")
    assert result.islands[0].iterations == 40
    assert f"makespan {result.value}, best known 3846" in capsys.readouterr().out


def test_own_solver(tmp_path, monkeypatch):
    (island,) = run("own_solver", tmp_path, monkeypatch)["result"].islands
    assert (island.solver, island.iterations) == ("ig-rls+annealing", 80)


def test_every_example_has_a_test():
    assert [path.name for path in EXAMPLES.glob("*.py") if f"test_{path.stem}" not in globals()] == []
