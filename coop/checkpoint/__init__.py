"""A run on disk, as docs/checkpoint-format.md lays it out. The only package that knows HDF5."""

from coop.checkpoint.reader import is_checkpoint, load, read
from coop.checkpoint.writer import Writer

__all__ = ["Writer", "is_checkpoint", "load", "read"]
