"""Values with their first and second derivatives, for many joints at once.

Each joint has 14 unknowns: the position and the quaternion of its first member, and then those of its second.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]

UNKNOWNS = 7  # of one member
_QUATERNIONS = (slice(3, 7), slice(10, 14))


@dataclass(frozen=True)
class Scalar:
    """A number for each joint, with its gradient and its Hessian."""

    value: Array
    gradient: Array
    hessian: Array

    def __add__(self, other: Scalar) -> Scalar:
        return Scalar(self.value + other.value, self.gradient + other.gradient, self.hessian + other.hessian)

    def __sub__(self, constant: Array | float) -> Scalar:
        return Scalar(self.value - constant, self.gradient, self.hessian)

    def __mul__(self, factor: Array | float) -> Scalar:
        return self.mapped(self.value * factor, factor, 0.0)

    def squared(self) -> Scalar:
        return self.mapped(self.value**2, 2 * self.value, 2.0)

    def root(self) -> Scalar:
        root = np.sqrt(np.maximum(self.value, 1e-18))
        return self.mapped(root, 0.5 / root, -0.25 / root**3)

    def mapped(self, value: Array, slope: Array | float, curvature: Array | float) -> Scalar:
        """Apply a function, given by its value and its two derivatives here."""
        gradient = _scaled(slope, self.gradient)
        bent = _outer(_scaled(curvature, self.gradient), self.gradient)
        return Scalar(value, gradient, _scaled(slope, self.hessian) + bent)


@dataclass(frozen=True)
class Vector:
    """A vector for each joint, in which a vector that is fixed in each of its two members takes part."""

    value: Array
    jacobian: Array
    fixed: tuple[Array, Array]

    @classmethod
    def carried(cls, unknowns: Array, side: int, local: Array, *, is_point: bool = False) -> Vector:
        """Give a direction or a point of one side's member in the assembly's coordinates."""
        quaternion, start = unknowns[:, _QUATERNIONS[side]], side * UNKNOWNS
        rows = np.stack([_form(local, np.broadcast_to(axis, local.shape)) for axis in np.eye(3)], axis=1)
        halves = np.einsum("nkij,nj->nki", rows, quaternion)
        value = np.einsum("nki,ni->nk", halves, quaternion)
        jacobian = np.zeros((len(local), 3, 2 * UNKNOWNS))
        jacobian[:, :, _QUATERNIONS[side]] = 2 * halves
        if is_point:
            value = value + unknowns[:, start : start + 3]
            jacobian[:, :, start : start + 3] = np.eye(3)
        none = np.zeros_like(local)
        return cls(value, jacobian, (none, local) if side else (local, none))

    def __sub__(self, other: Vector) -> Vector:
        fixed = (self.fixed[0] - other.fixed[0], self.fixed[1] - other.fixed[1])
        return Vector(self.value - other.value, self.jacobian - other.jacobian, fixed)

    def components(self) -> list[Scalar]:
        """Give its X, Y and Z."""
        none = np.zeros_like(self.value)
        return [self @ Vector(none + axis, np.zeros_like(self.jacobian), (none, none)) for axis in np.eye(3)]

    def __matmul__(self, other: Vector) -> Scalar:
        gradient = np.einsum("nk,nki->ni", self.value, other.jacobian)
        gradient += np.einsum("nk,nki->ni", other.value, self.jacobian)
        mixed = self.jacobian.transpose(0, 2, 1) @ other.jacobian
        hessian = mixed + mixed.transpose(0, 2, 1)
        for at, own, others in zip(_QUATERNIONS, self.fixed, other.fixed, strict=True):
            hessian[:, at, at] += 2 * (_form(own, other.value) + _form(others, self.value))
        return Scalar(np.einsum("nk,nk->n", self.value, other.value), gradient, hessian)


def arctan2(y: Scalar, x: Scalar) -> Scalar:
    """Give the angle of the point (x, y)."""
    square = np.maximum(x.value**2 + y.value**2, 1e-18)
    by_x, by_y = -y.value / square, x.value / square
    mixed = _outer(x.gradient, y.gradient)
    hessian = _scaled(by_x, x.hessian) + _scaled(by_y, y.hessian)
    hessian += _scaled(2 * by_x * by_y, _outer(y.gradient, y.gradient) - _outer(x.gradient, x.gradient))
    hessian += _scaled(by_x**2 - by_y**2, mixed + mixed.transpose(0, 2, 1))
    return Scalar(np.arctan2(y.value, x.value), _scaled(by_x, x.gradient) + _scaled(by_y, y.gradient), hessian)


def _form(local: Array, other: Array) -> Array:
    """The matrices K for which q·Kq is the product of `other` with `local` as the quaternion q turns it."""
    product = np.einsum("nk,nk->n", local, other)
    form = np.empty((len(local), 4, 4))
    form[:, :3, :3] = _outer(local, other) + _outer(other, local) - product[:, None, None] * np.eye(3)
    form[:, :3, 3] = form[:, 3, :3] = np.cross(local, other)
    form[:, 3, 3] = product
    return form


def _outer(first: Array, second: Array) -> Array:
    return first[:, :, None] * second[:, None, :]


def _scaled(factors: Array | float, rows: Array) -> Array:
    return (rows.T * factors).T
