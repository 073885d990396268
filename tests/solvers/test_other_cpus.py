"""A seeded search takes the same course on this CPU and on the plainest x86-64."""

import hashlib
import platform

import pytest

from tests.driving import FOR_EVER, new_solver
from tests.plain import random_shop
from tests.processes import PYTHON, ROOT, plainest_cpu, run

# The solvers whose course depends on floats. Their states hold the floats too, so one changed bit shows.
CASES = [
    ("beam", "makespan", {"first_width": 50}),
    ("window-beam", "tardiness", {}),
    ("ig", "tardiness", {}),
]


def courses():
    for name, objective, settings in CASES:
        solver, digest = new_solver(name, random_shop(1, 28, 20, objective), **settings), hashlib.sha256()
        for _ in range(200):
            solver.advance(200_000, FOR_EVER)
            digest.update(b"".join(array.tobytes() for array in solver.state().values()))
        assert solver.iterations > 3
        yield f"{name} {solver.best.value} {digest.hexdigest()}"


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the other CPU is an x86")
def test_every_state_is_the_same_without_avx_and_fma():
    there = run(*PYTHON, "-m", "tests.solvers.test_other_cpus", cwd=ROOT, **plainest_cpu())
    assert there.returncode == 0, there.stderr
    assert there.stdout.splitlines() == list(courses())


if __name__ == "__main__":
    print(*courses(), sep="\n")
