import os

os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")  # before numba is imported. Subprocesses inherit it

import signal
from pathlib import Path

import pytest

from coop.islands.runtime.signals import SIGNALS

# The slow files start first, so that no worker is left with one at the end. Those that share kernels with the first
# come later, when they can load them rather than wait for them.
SLOW_FILES = [
    "solvers/test_contract.py",
    "islands/test_ranks.py",
    "catalogue/test_published.py",
    "cli/test_solve.py",
    "solvers/test_other_cpus.py",
    "islands/test_auto.py",
    "kernels/permutation/test_neighbourhoods.py",
    "formats/test_manual.py",
]


def pytest_collection_modifyitems(items):
    places = {Path(__file__).parent / name: place for place, name in enumerate(SLOW_FILES)}
    items.sort(key=lambda item: places.get(item.path, len(places)))


@pytest.fixture(autouse=True)
def own_signal_handlers():
    """A command keeps its handler for good, which would let one test's signal stop every later test's search."""
    handlers = {number: signal.getsignal(number) for number in SIGNALS}
    yield
    for number, handler in handlers.items():
        signal.signal(number, handler)


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark files, which are not part of this repository."""
    folder = Path(os.environ.get("COOP_DATA") or Path(__file__).parents[2] / "shared" / "data")
    if not folder.is_dir():
        pytest.skip("the public benchmark files are absent; set COOP_DATA to their folder")
    return folder


@pytest.fixture
def file(tmp_path):
    """Writes text or bytes to a file whose name says nothing of its layout."""

    def write(content, name="shop"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
