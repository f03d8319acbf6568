"""Nonsingular linear systems and inverses."""

from collections.abc import Mapping, Sequence

from flint import fmpq_mat

from exactwalk.errors import InputError, SingularMatrixError
from exactwalk.linalg.blocks import block, complex_form, real_form
from exactwalk.linalg.matrix import Matrix, as_matrix, square_size
from exactwalk.linalg.scalars import Rational


def solve(matrix: object, rhs: object) -> Matrix:
    """The X with ``matrix @ X == rhs``, for a nonsingular matrix."""
    a, b = as_matrix(matrix), as_matrix(rhs)
    if square_size(a) != b.shape[0]:
        raise InputError(f"rhs must have {a.shape[0]} rows, as the matrix has; got {b.shape[0]}")
    if not (a.is_real() and b.is_real()):
        return complex_form(solve(real_form(a), block([[b.real], [b.imag]])))
    if 0 in b.shape:
        return b
    try:
        solution = fmpq_mat(a._re).solve(fmpq_mat(b._re))
    except ZeroDivisionError:
        raise SingularMatrixError("the matrix is singular") from None
    numerators, den = solution.numer_denom()
    return Matrix._of(numerators * a._den, den * b._den)


def inverse(matrix: object) -> Matrix:
    """The inverse of a nonsingular matrix."""
    a = as_matrix(matrix)
    return solve(a, Matrix.identity(square_size(a)))


def solve_sparse(rows: Sequence[Mapping[int, Rational]], rhs: Sequence[Rational]) -> list[Rational]:
    """The x with ``sum(a * x[j] for j, a in rows[i].items()) == rhs[i]``, if it is unique."""
    dense = [[row.get(j, 0) for j in range(len(rows))] for row in rows]
    return solve(dense, Matrix.column(rhs)).entries()
