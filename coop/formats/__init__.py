"""Files in and out: instances, solutions and results, and the catalogue of known instances."""

from coop.formats.instances import FORMATS, read, read_instance
from coop.formats.shop_data import Reading

__all__ = ["FORMATS", "Reading", "read", "read_instance"]
