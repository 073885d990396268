"""Files in and out: instances, solutions and results."""

from coop.formats.instances import FORMATS, read, read_instance
from coop.formats.reading import Reading

__all__ = ["FORMATS", "Reading", "read", "read_instance"]
