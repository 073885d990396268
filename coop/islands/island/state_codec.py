"""An island's state as bytes: an .npz archive of notes in JSON, and of each solver's arrays as `MEMBER/NAME`."""

import io
import json
from typing import Any

import numpy as np

from coop.solvers.solver import State


def pack(notes: dict[str, Any], states: list[State], allowance: float) -> bytes:
    """Leaves out the largest solver states until the rest fit in `allowance` bytes."""
    sizes = {member: sum(np.asarray(array).nbytes for array in state.values()) for member, state in enumerate(states)}
    while sum(sizes.values()) > allowance:
        del sizes[max(sizes, key=sizes.__getitem__)]
    arrays: dict[str, Any] = {f"{member}/{name}": array for member in sizes for name, array in states[member].items()}
    text = json.dumps({**notes, "members": len(states)})
    packed = io.BytesIO()
    np.savez(packed, allow_pickle=False, notes=np.frombuffer(text.encode(), np.uint8), **arrays)
    return packed.getvalue()


def unpack(packed: bytes) -> tuple[dict[str, Any], list[State]]:
    with np.load(io.BytesIO(packed), allow_pickle=False) as archive:
        notes = json.loads(archive["notes"].tobytes())
        states: list[State] = [{} for _ in range(notes["members"])]
        for key in archive:
            member, _, name = key.partition("/")
            if name:
                states[int(member)][name] = archive[key]
    return notes, states
