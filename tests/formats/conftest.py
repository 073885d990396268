import pytest


@pytest.fixture
def file(tmp_path):
    """Writes text or bytes to a file whose name says nothing of its layout."""

    def write(content, name="shop"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
