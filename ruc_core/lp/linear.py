"""Arrays of linear expressions, which broadcast and index like NumPy arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ruc_core.arrays import Floats, Ints, broadcast


class Linear:
    """Each entry is `Σ coef·x[column] + constant`; the terms run along a hidden last axis."""

    __array_ufunc__ = None  # so that `array * linear` reaches __rmul__

    def __init__(self, column: Ints, coef: Floats, constant: Floats) -> None:
        self.column, self.coef, self.constant = column, coef, constant

    @classmethod
    def of(cls, value: "Linear | ArrayLike") -> "Linear":
        if isinstance(value, Linear):
            return value
        constant = np.asarray(value, dtype=float)
        shape = (*constant.shape, 0)
        return cls(np.zeros(shape, dtype=np.int64), np.zeros(shape), constant)

    @classmethod
    def join(cls, parts: Sequence["Linear | ArrayLike"], axis: int = -1) -> "Linear":
        """Concatenate along an existing axis."""
        items = [cls.of(part) for part in parts]
        axis %= items[0].constant.ndim
        shape = (*np.concatenate([item.constant for item in items], axis).shape,)
        terms = max(item.coef.shape[-1] for item in items)
        joined = cls(
            np.zeros((*shape, terms), np.int64), np.zeros((*shape, terms)), np.zeros(shape)
        )
        at = 0
        for item in items:
            place: Any = (*[slice(None)] * axis, slice(at, at + item.shape[axis]), ...)
            joined.column[place][..., : item.coef.shape[-1]] = item.column
            joined.coef[place][..., : item.coef.shape[-1]] = item.coef
            joined.constant[place] = item.constant
            at += item.shape[axis]
        return joined

    @property
    def shape(self) -> tuple[int, ...]:
        return self.constant.shape

    def broadcast(self, shape: tuple[int, ...]) -> "Linear":
        if shape == self.shape:
            return self
        wide = (*shape, self.coef.shape[-1])
        return Linear(
            np.broadcast_to(self.column, wide),
            np.broadcast_to(self.coef, wide),
            np.broadcast_to(self.constant, shape),
        )

    def __getitem__(self, key: Any) -> "Linear":
        inner = (*key, slice(None)) if isinstance(key, tuple) else (key, slice(None))
        return Linear(self.column[inner], self.coef[inner], np.asarray(self.constant[key]))

    def __add__(self, other: "Linear | ArrayLike") -> "Linear":
        other = Linear.of(other)
        constant = np.asarray(self.constant + other.constant)
        left, right = self.broadcast(constant.shape), other.broadcast(constant.shape)
        return Linear(
            np.concatenate([left.column, right.column], axis=-1),
            np.concatenate([left.coef, right.coef], axis=-1),
            constant,
        )

    def __mul__(self, factor: ArrayLike) -> "Linear":
        scale = np.asarray(factor, dtype=float)
        coef = self.coef * scale[..., None]
        column = broadcast(self.column, coef.shape)
        return Linear(column, coef, np.asarray(self.constant * scale))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Linear":
        return self * -1.0

    def __sub__(self, other: "Linear | ArrayLike") -> "Linear":
        return self + -Linear.of(other)

    def __rsub__(self, other: ArrayLike) -> "Linear":
        return -self + other

    def sum(self, axis: int | None = None) -> "Linear":
        if axis is None:
            return Linear(self.column.ravel(), self.coef.ravel(), np.asarray(self.constant.sum()))
        axis %= self.constant.ndim
        constant = np.asarray(self.constant.sum(axis))
        shape = (*constant.shape, self.shape[axis] * self.coef.shape[-1])
        return Linear(
            np.moveaxis(self.column, axis, -2).reshape(shape),
            np.moveaxis(self.coef, axis, -2).reshape(shape),
            constant,
        )

    def grouped(self, group: Ints, groups: int) -> "Linear":
        """[row, item] expressions summed into [row, group]."""
        sizes = np.bincount(group, minlength=groups)
        present = np.arange(sizes.max(initial=0)) < sizes[:, None]
        members = np.zeros(present.shape, dtype=np.int64)
        members[present] = np.argsort(group, kind="stable")
        return (self[:, members] * present).sum(axis=2)

    def dot(self, weights: Floats, of_weights: Ints, of_own: Ints) -> "Linear":
        """`weights[i] · self[j]` for each pair (i, j) of those rows, with no terms for zeros."""
        most = int(np.count_nonzero(weights, axis=1).max(initial=0))
        item = np.argsort(weights == 0, axis=1, kind="stable")[:, :most]
        factor = np.take_along_axis(weights, item, axis=1)
        return (self[of_own[:, None], item[of_weights]] * factor[of_weights]).sum(axis=1)

    def flattened(self) -> "Linear":
        """With all axes after the first as one."""
        shape = (self.shape[0], int(np.prod(self.shape[1:])))
        wide = (*shape, self.coef.shape[-1])
        return Linear(
            self.column.reshape(wide), self.coef.reshape(wide), self.constant.reshape(shape)
        )

    def shift(self, steps: int) -> "Linear":
        """Entry t of the first axis becomes entry t − steps, or zero past either end."""
        source = np.arange(self.shape[0]) - steps
        inside = (source >= 0) & (source < self.shape[0])
        return self[np.where(inside, source, 0)] * inside.reshape(-1, *[1] * (len(self.shape) - 1))

    def value(self, solution: Floats) -> Floats:
        return np.asarray((self.coef * solution[self.column]).sum(axis=-1) + self.constant)
