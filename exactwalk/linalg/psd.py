"""Positive semidefiniteness, decided exactly and with a witness."""

from dataclasses import dataclass

from gmpy2 import mpq

from exactwalk.errors import InputError
from exactwalk.linalg.blocks import complex_form, real_form
from exactwalk.linalg.matrix import Matrix, as_matrix, square_size
from exactwalk.linalg.scalars import Rational, Scalar


@dataclass(frozen=True)
class PSDVerdict:
    """Truthy exactly when the matrix is PSD. If not, x*Ax = ``value`` < 0 for x = ``witness``."""

    holds: bool
    matrix: Matrix
    witness: tuple[Scalar, ...] | None = None
    value: Rational | None = None

    def __bool__(self) -> bool:
        return self.holds


def is_psd(rows: object) -> PSDVerdict:
    """Decide whether a symmetric or Hermitian matrix is positive semidefinite."""
    a = as_matrix(rows)
    square_size(a)
    if not a.is_hermitian():
        raise InputError("is_psd needs a symmetric or Hermitian matrix")
    vector = _negative_direction((a if a.is_real() else real_form(a)).tolist())
    if vector is None:
        return PSDVerdict(True, a)
    x = Matrix.column(vector) if a.is_real() else complex_form(Matrix.column(vector))
    return PSDVerdict(False, a, tuple(x.entries()), (x.H @ a @ x)[0, 0])


def _negative_direction(a: list[list[Rational]]) -> list[Rational] | None:
    size = len(a)
    for k in range(size):
        x = [mpq(0)] * size
        if a[k][k] > 0:
            for i in range(k + 1, size):
                factor = a[k][i] / a[k][k]
                for j in range(i, size):
                    a[i][j] -= factor * a[k][j]
            continue
        if a[k][k] < 0:
            x[k] = mpq(1)
        elif (j := next((j for j in range(k, size) if a[k][j]), 0)) > 0:
            x[j], x[k] = mpq(1), -(abs(a[j][j]) + 1) / (2 * a[k][j])
        else:
            continue
        for i in reversed(range(k)):
            if a[i][i]:
                x[i] = -sum(a[i][j] * x[j] for j in range(i + 1, size)) / a[i][i]
        return x
    return None
