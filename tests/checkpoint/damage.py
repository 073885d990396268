"""Seeded damage to checkpoints, after which each must be refused with an InputError or go on correctly.

NUMBA_BOUNDSCHECK=1 python -m tests.checkpoint.damage FIRST LAST    # a long campaign over these seeds
"""

import io
import json
import logging
import random
import resource
import shutil
import sys
import tempfile
import traceback
from collections import Counter
from pathlib import Path

import h5py
import numba
import numpy as np

import coop

RELEASED = Path(__file__).with_name("released")
NUMBERS = (-(2**62), -(2**31), -2, -1, 0, 1, 2, 3, 17, 1000, 2**15, 2**31 - 1, 2**62)
DOCUMENTS = (*NUMBERS, 2**70, None, True, 0.5, -1e300, 1e300, "", "x", [], [0], [[]], {})


def changed_array(array, rng):
    array = np.array(array)
    if rng.random() < 0.3 or not array.size or array.dtype.kind in "SUO":
        flat = array.ravel()
        others = [flat[:0], flat[:-1], flat[::-1], np.tile(flat, 2), array[None], array.T, np.array(b"x"), np.array(7)]
        kinds = ("f8", "i1", "u8", "?") if array.dtype.kind in "iuf" else ()
        return rng.choice(others + [np.nan_to_num(array).astype(kind) for kind in kinds])
    part = array
    while part.dtype.names:
        part = part[rng.choice(part.dtype.names)]
    for _ in range(rng.choice((1, 1, 3)) * (part.dtype.kind != "S")):
        place, floats = rng.randrange(part.size), (np.nan, np.inf) * (part.dtype.kind == "f")
        value = rng.choice((*NUMBERS, *floats, *[part.flat[rng.randrange(part.size)]] * 4))
        part.flat[place] = np.array(value).astype(part.dtype)
    return array


def changed_document(document, rng):
    if not (isinstance(document, dict | list) and document) or rng.random() < 0.05:
        return rng.choice(DOCUMENTS)
    key = rng.choice(list(document) if isinstance(document, dict) else range(len(document)))
    if rng.random() < 0.1:
        del document[key]
    else:
        document[key] = changed_document(document[key], rng)
    return document


def changed(array, rng):
    if array.dtype == np.uint8 and array.tobytes()[:1] in (b"{", b"[") and array.tobytes()[-1:] in (b"}", b"]"):
        return np.frombuffer(json.dumps(changed_document(json.loads(array.tobytes()), rng)).encode(), np.uint8)
    with np.errstate(all="ignore"):
        return changed_array(array, rng)


def damage_bytes(path, rng):
    content = bytearray(path.read_bytes())
    place, length = rng.randrange(len(content)), rng.choice((1, 1, 8, 512, 4096))
    content[place : place + length] = rng.choice((rng.randbytes(length), rng.randbytes(length), bytes(length), b""))
    path.write_bytes(content[:place] if rng.random() < 0.1 else content)
    return place, length


def damage_layout(path, rng):
    with h5py.File(path, "r+") as file:
        names = []
        file.visit(names.append)
        places = [(file, name) for name in names]
        places += [(file[group].attrs, name) for group in ("/", *names) for name in file[group].attrs]
        owner, name = rng.choice(places)
        old = owner[name]
        new = None if isinstance(old, h5py.Group) or rng.random() < 0.15 else changed(np.array(old), rng)
        del owner[name]
        if new is not None:
            owner[name] = new
    return name


def changed_state(state, rng):
    """An archive whose own checksums are right."""
    arrays = dict(np.load(io.BytesIO(state)))
    name = rng.choice([*arrays, "notes"])
    if rng.random() < 0.1:
        del arrays[name]
    else:
        arrays[name] = changed(arrays[name], rng)
    packed = io.BytesIO()
    np.savez(packed, **arrays)
    return packed.getvalue(), name


def damage_state(path, rng):
    with h5py.File(path, "r+") as file:
        states, ends = file["islands"].pop("states")[()].tobytes(), file["islands/state_end"]
        state, name = changed_state(states[: ends[0]], rng)
        file["islands/states"] = np.frombuffer(state + states[ends[0] :], np.uint8)
        ends[:] = ends[()] + len(state) - ends[0]
    return name


def in_todays_format(name, folder):
    path = Path(shutil.copyfile(RELEASED / name, folder / f"today-{name}"))
    coop.resume(path, iterations=2)
    return path


def outcome(path):
    try:
        stored = coop.load(path)
        stored.summary()
        json.dumps(stored.as_dict(), allow_nan=False)
        result = coop.resume(path, time=0.02)
    except coop.InputError:
        return "refused"
    assert result.lower_bound <= result.value <= stored.value
    assert coop.load(path).value == result.value
    return "resumed"


def trial(original, damage, seed, folder):
    path = Path(shutil.copyfile(original, folder / "damaged.h5"))
    path.with_suffix(".h5.previous").unlink(missing_ok=True)
    where = damage(path, random.Random(seed))
    try:
        return outcome(path)
    except Exception as error:
        error.add_note(f"seed {seed}: {damage.__name__} at {where} of {original.name}")
        raise


def campaign(first, last, folder):
    released = sorted(RELEASED.glob("*.h5"))
    todays = [in_todays_format(path.name, folder) for path in released]
    counts = Counter()
    for seed in range(first, last + 1):
        rng = random.Random(-seed)
        damage = rng.choice((damage_bytes, *[damage_layout] * 3, damage_state))
        original = rng.choice(todays if damage is damage_state else released + todays)  # see docs/checkpoint-format.md
        try:
            counts[damage.__name__, trial(original, damage, seed, folder)] += 1
        except Exception as error:
            counts[damage.__name__, "failed"] += 1
            frame = traceback.extract_tb(error.__traceback__)[-1]
            print(*getattr(error, "__notes__", [])[-1:], repr(error)[:100], frame.name, frame.lineno, flush=True)
    print(*sorted(counts.items()), sep="\n")
    return any(result == "failed" for _, result in counts)


if __name__ == "__main__":
    if not numba.config.BOUNDSCHECK:
        sys.exit("set NUMBA_BOUNDSCHECK=1")
    logging.disable()
    resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))  # so that a size that is believed fails, and no more
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(campaign(*map(int, sys.argv[1:]), Path(scratch)))
