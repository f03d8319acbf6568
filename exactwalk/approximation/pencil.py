"""Hermitian matrices that vary with a point z of the unit circle: A₀ + zA₁ + z̄A₁*."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice

from flint import fmpq, fmpq_poly

from exactwalk.approximation.pair import Pair
from exactwalk.linalg.blocks import block
from exactwalk.linalg.matrix import Matrix
from exactwalk.linalg.polynomials import interpolate
from exactwalk.linalg.scalars import Gaussian, Rational, Scalar, scalar
from exactwalk.linalg.subspaces import pivot_columns, rank


@dataclass(frozen=True)
class Pencil:
    """A₀ is ``constant`` and A₁ is ``linear``.

    A real pencil extends to every z ≠ 0 as A₀ + zA₁ + A₁ᵀ/z. Its principal minors are then
    polynomials in u = z + 1/z = 2 cos θ, which integer values of z determine.
    """

    constant: Matrix
    linear: Matrix

    @property
    def size(self) -> int:
        return self.constant.shape[0]

    def at(self, z: Scalar) -> Matrix:
        """The value at a point of the circle."""
        turned = self.linear * z
        return self.constant + turned + turned.H

    def off_circle(self, z: int) -> Matrix:
        """The value of a real pencil at an integer."""
        return self.constant + self.linear * z + self.linear.T / z

    def restricted(self, indices: Sequence[int]) -> Pencil:
        """The principal part on these indices."""
        return Pencil(self.constant[indices, indices], self.linear[indices, indices])

    def basis(self) -> list[int]:
        """Indices of a largest principal minor of a real pencil that is not identically zero."""
        best: list[int] = []
        for z in islice(integer_points(), self.size + 1):
            value = self.off_circle(z)
            found = rank(value)
            if found == self.size:
                return list(range(found))
            if found > len(best):
                best = pivot_columns(value)
        return best

    def determinant(self) -> fmpq_poly:
        """The determinant of a real pencil, as a polynomial in u."""
        points = list(islice(integer_points(), self.size + 1))
        values = [determinant(self.off_circle(z)) for z in points]
        return interpolate([cosine_sum(z) for z in points], values)


def determinant(matrix: Matrix) -> fmpq:
    """The determinant of a real matrix."""
    return fmpq(matrix._re.det(), matrix._den ** matrix.shape[0])


def integer_points() -> Iterator[int]:
    """2, −2, 3, −3, ...: the values of z + 1/z are distinct, and so are all z and 1/z."""
    return (sign * size for size in count(2) for sign in (1, -1))


def cosine_sum(z: int) -> fmpq:
    """u = z + 1/z."""
    return fmpq(z * z + 1, z)


def circle_point(t: Rational) -> Scalar:
    """z = (1 + it)/(1 − it), where t = tan(θ/2)."""
    return scalar(Gaussian(1 - t * t, 2 * t) / (1 + t * t))


def bound_matrix(error: Matrix, left: Matrix, right: Matrix, epsilon: Rational) -> Matrix:
    """[[εM, E], [E*, εN]], which is PSD exactly if always |x*Ey| ≤ ε/2·(x*Mx + y*Ny)."""
    return block([[left * epsilon, error], [error.H, right * epsilon]])


def doubled(matrix: Matrix) -> Matrix:
    """Two copies of a square matrix along the diagonal."""
    zero = Matrix.zeros(*matrix.shape)
    return block([[matrix, zero], [zero, matrix]])


def approximation_pencil(pair: Pair, epsilon: Rational) -> Pencil:
    """M(z) = [[εU(z), E], [E*, εU(z)]]."""
    constant = bound_matrix(pair.error, pair.degrees, pair.degrees, epsilon)
    return Pencil(constant, doubled(pair.reference * epsilon / -2))


def form_pencil(pair: Pair) -> Pencil:
    """U(z)."""
    return Pencil(pair.degrees, pair.reference / -2)
