"""Rank, kernels, projections, the Moore–Penrose inverse and Schur complements."""

from collections.abc import Iterable

from exactwalk.errors import InputError, SingularMatrixError, brief
from exactwalk.linalg.blocks import complex_form, real_form
from exactwalk.linalg.matrix import Matrix, as_matrix, square_size
from exactwalk.linalg.scalars import integer
from exactwalk.linalg.systems import inverse, solve


def pivot_columns(matrix: Matrix) -> list[int]:
    """The first columns, from the left, that form a basis of the column space."""
    if not matrix.is_real():
        # Next to each column stands i times it, so the two are pivots together or not at all.
        width = matrix.shape[1]
        paired = real_form(matrix)[:, [j + half for j in range(width) for half in (0, width)]]
        return [j // 2 for j in pivot_columns(paired)[::2]]
    echelon, _, count = matrix._re.rref()
    pivots, column = [], 0
    for row in range(count):
        while not echelon[row, column]:
            column += 1
        pivots.append(column)
    return pivots


def rank(matrix: object) -> int:
    """The rank."""
    a = as_matrix(matrix)
    return a._re.rank() if a.is_real() else real_form(a)._re.rank() // 2


def kernel(matrix: object) -> Matrix:
    """A matrix whose columns are a basis of the kernel; it has no column if that is trivial.

    >>> kernel([[1, 1], [2, 2]]).shape
    (2, 1)
    """
    a = as_matrix(matrix)
    if not a.is_real():
        return image(complex_form(kernel(real_form(a))))
    if a.is_zero():
        return Matrix.identity(a.shape[1])
    basis, nullity = a._re.nullspace()
    return Matrix._of(basis)[:, :nullity]


def image(matrix: object) -> Matrix:
    """A matrix whose columns are a basis of the column space."""
    a = as_matrix(matrix)
    return a[:, pivot_columns(a)]


def projection(matrix: object) -> Matrix:
    """The orthogonal projection onto the column space."""
    basis = image(matrix)
    return basis @ solve(basis.H @ basis, basis.H)


def moore_penrose(matrix: object) -> Matrix:
    """The Moore–Penrose inverse of any matrix.

    >>> moore_penrose([[1, 1], [1, 1]])
    Matrix([['1/4', '1/4'], ['1/4', '1/4']])
    """
    a = as_matrix(matrix)
    columns = image(a)
    if a.shape == (columns.shape[1],) * 2:
        return inverse(a)
    rows = image(a.H)
    return rows @ solve(columns.H @ a @ rows, columns.H)


def schur_complement(matrix: object, keep: Iterable[int]) -> Matrix:
    """Sc(A, C) = A_CC − A_CF A_FF⁻¹ A_FC, for C the indices ``keep`` in their order."""
    a = as_matrix(matrix)
    size = square_size(a)
    kept = [integer(index, "an index in keep", 0) for index in keep]
    if len(set(kept)) < len(kept) or any(index >= size for index in kept):
        raise InputError(f"keep must hold distinct indices below {size}; got {brief(kept)}")
    rest = sorted(set(range(size)) - set(kept))
    try:
        return a[kept, kept] - a[kept, rest] @ solve(a[rest, rest], a[rest, kept])
    except SingularMatrixError:
        raise SingularMatrixError(
            f"no Schur complement: the block on the eliminated indices {brief(rest)} is singular"
        ) from None
