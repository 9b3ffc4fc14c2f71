"""Array types. An array over time is indexed [hour, item], hours from 0, items in case order."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def no_flags() -> Flags:
    """The default of a table that files of an earlier format lack."""
    return np.zeros((0, 0), dtype=bool)


def no_floats() -> Floats:
    return np.zeros((0, 0))
