import os
from pathlib import Path

import pytest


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
