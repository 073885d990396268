"""`--ranks` and standard input."""

import json
from pathlib import Path

import pytest

from coop.cli.piped_input import copied_input, reopen_input
from coop.errors import InputError
from tests.processes import TOY_COOP, mpirun, run

SOLVE = [*TOY_COOP, "solve", "--solvers=toy", "--iterations=1", "--ranks=2", "--json"]


def test_standard_input_is_left_to_the_next_command_and_a_descriptor_reaches_rank_0():
    mpirun(2)
    done = run("bash", "-c", """echo next | { "$@" <(printf 'job,A,B\\nx,1,6\\ny,3,2\\n'); cat; }""", "bash", *SOLVE)
    result, rest = done.stdout.splitlines()
    assert (json.loads(result)["value"], rest) == (9, "next")


def test_a_large_instance_can_be_piped_in(tmp_path):
    mpirun(2)
    rows = [
        ["job", *(f"M{k}" for k in range(60))],
        *([f"J{j}", *map(str, range(100 + j, 160 + j))] for j in range(800)),
    ]
    (tmp_path / "shop").write_text("".join(",".join(row) + "\n" for row in rows))
    (tmp_path / "tmp").mkdir()
    done = run("sh", "-c", 'cat shop | "$@" /dev/stdin', "sh", *SOLVE, cwd=tmp_path, TMPDIR=str(tmp_path / "tmp"))
    result = json.loads(done.stdout)
    assert (result["instance"], result["jobs"], len(result["islands"])) == ("stdin", 800, 2)
    assert not list((tmp_path / "tmp").glob("coop-*"))


@pytest.mark.parametrize("word", ["/dev/fd/{}", "/proc/self/fd/{}:2", "--config=/dev/fd/{}", "link"])
def test_every_way_to_name_a_descriptor_is_found(tmp_path, monkeypatch, word):
    monkeypatch.chdir(tmp_path)
    Path("file").write_text("content")
    with Path("file").open() as file:
        Path("link").symlink_to(f"/dev/fd/{file.fileno()}")
        with copied_input(["solve", "file", "/dev/stdout", "/dev/fd/999", word.format(file.fileno())]) as variables:
            ((name, copies),) = variables.items()
            assert {int(n): Path(copy).read_text() for n, copy in json.loads(copies).items()} == {
                file.fileno(): "content"
            }
    monkeypatch.setenv(name, copies)
    with pytest.raises(InputError, match="another host"):
        reopen_input()
