"""Arrays and JSON documents as HDF5 datasets with checksums."""

import zlib
from typing import Any, TypeVar

import h5py
import msgspec
import numpy as np
from numpy.typing import NDArray

Document = TypeVar("Document")


def write_array(group: h5py.Group, name: str, array: NDArray[Any]) -> None:
    if array.size:
        group.create_dataset(name, data=array, chunks=array.shape, fletcher32=True)
    else:  # a chunk cannot be empty
        group.create_dataset(name, data=array)


def write_json(group: h5py.Group, name: str, document: object) -> None:
    write_array(group, name, np.frombuffer(msgspec.json.encode(document), np.uint8))


def read_json(group: h5py.Group, name: str, kind: type[Document]) -> Document:
    return msgspec.json.decode(group[name][()].tobytes(), type=kind)


def read_integers(group: h5py.Group, name: str) -> NDArray[np.int64]:
    return np.asarray(group[name][()]).astype(np.int64, casting="safe")


def checksum_of(group: h5py.Group) -> int:
    """Unlike HDF5's own checksums, it changes when a program adds, removes or rewrites a dataset."""
    checksum = 0
    for name, dataset in sorted(group.items()):
        checksum = zlib.crc32(dataset[()], zlib.crc32(f"{name}{dataset.shape}".encode(), checksum))
    return checksum


def require(holds: Any, what: str) -> None:
    if not np.all(holds):
        raise ValueError(f"{what} cannot be right")
