"""Checks, before an array is queued, that its folder holds no runs with other settings. Each task checks again."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from msgspec.structs import replace

from coop.catalogue.published import fingerprint
from coop.checkpoint.reader import read
from coop.errors import InputError
from coop.formats.output import write_file
from coop.run_state import RunState


def check_results(folder: Path, number: int, instance: str, words: Sequence[str], run: RunState, ranks: int) -> None:
    """For one instance, whose `run` the option `words` ask for. The files are named as in array.sbatch."""
    stem = f"{number}-" + re.sub(r"[^\w.-]", "_", instance.rpartition("/")[2])
    record, checkpoint = folder / f"{stem}.settings", folder / f"{stem}.h5"
    found = options = " ".join(words)
    if record.is_file():
        with suppress(OSError, ValueError):
            _, found, *_ = os.fsdecode(record.read_bytes()).splitlines()
    elif checkpoint.is_file():  # The scripts of earlier versions kept no record.
        stored = read(checkpoint)
        if not any(word.startswith("--seed=") for word in words):
            run.settings = replace(run.settings, seed=stored.settings.seed)
        if (_traits(stored), len(stored.snapshots)) == (_traits(run), ranks):
            write_file(record, os.fsencode(f"{instance}\n{options}\n"))
        else:
            found = " ".join([*stored.settings.options(), f"on {len(stored.snapshots)} ranks, or with other files"])
    if found != options:
        raise InputError(f"{folder} holds a run of {instance} with other options ({found}): choose another --results")


def _traits(run: RunState) -> tuple[object, ...]:
    return fingerprint(run.problem), run.settings
