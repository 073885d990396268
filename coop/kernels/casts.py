"""Casts for kernels, whose results count as plain integers for the type checker."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    int64 = uint32 = int
else:
    int64, uint32 = np.int64, np.uint32
