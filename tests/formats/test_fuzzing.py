"""A short run of what scripts/fuzz_readers.py does at length."""

import pytest

from tests.formats.fuzzing import READERS, Fuzzer


@pytest.fixture(scope="module")
def fuzzer(tmp_path_factory):
    return Fuzzer(tmp_path_factory.mktemp("fuzzing"))


@pytest.mark.parametrize("reader", READERS)
def test_a_damaged_file_is_read_or_refused_with_an_input_error(fuzzer, reader):
    seeds = range(40 if reader in ("workbook", "verify", "start") else 200)
    # Both must occur, or the damage is too light or too heavy to reach far into the reader.
    assert {fuzzer.is_accepted(reader, seed) for seed in seeds} == {True, False}
