import re

import coop
from coop.cli import COMMANDS
from tests.processes import PYTHON, ROOT, run

SEARCH = "--solvers ig --iterations 3"


def test_one_rank_runs_without_the_calls_that_windows_lacks(tmp_path):
    (tmp_path / "shop.csv").write_text("job,Säge,鑽\n甲,3,2\nB,1,6\nC,4,4\n")
    statuses = dict.fromkeys(
        [
            "--help",
            *(f"{command} --help" for command in COMMANDS),
            "doctor",
            "template blank.xlsx",
            "instances shop.csv",
            f"solve shop.csv {SEARCH} -o plan.xlsx",
            "verify shop.csv plan.xlsx",
            f"solve ta021 {SEARCH} --checkpoint run.h5 --ranks auto",
            "resume run.h5 --iterations 3",
            "show run.h5",
            "report run.h5",
            f"bench ta001 {SEARCH}",
        ],
        "0",
    )
    statuses[f"solve ta001 {SEARCH} --ranks 2"] = "2"
    done = run(*PYTHON, "-m", "tests.as_on_windows", *statuses, cwd=tmp_path, PYTHONIOENCODING="ascii")
    assert {line: status for status, line in re.findall(r"(?m)^status (\w+): (.*)", done.stdout)} == statuses, (
        done.stderr
    )
    assert "cannot start ranks on Windows" in done.stderr
    assert coop.load(tmp_path / "run.h5").islands[0].iterations == 6
    assert [path.name for path in sorted(tmp_path.glob("run.h5*"))] == ["run.h5", "run.h5.previous"]


def test_only_one_module_makes_those_calls():
    calls = re.compile(r"\bfcntl\b|\bos\.(getuid|pwrite|sched_getaffinity)\b|\bsignal\.SIG(USR1|HUP|KILL)\b")
    assert [path.name for path in ROOT.glob("coop/**/*.py") if calls.search(path.read_text())] == ["system.py"]
