"""Array types. An array over time is indexed [hour, item], hours from 0, items in case order."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def broadcast(value: ArrayLike, shape: int | tuple[int, ...]) -> NDArray[Any]:
    """`np.broadcast_to`, but quicker on the small arrays of a model. Never write to the result."""
    array = np.asarray(value)
    if array.shape == shape:
        return array
    return np.full(shape, array) if array.ndim == 0 else np.broadcast_to(array, shape)


def no_flags() -> Flags:
    """The default of a table that files of an earlier format lack."""
    return np.zeros((0, 0), dtype=bool)


def no_floats() -> Floats:
    return np.zeros((0, 0))
