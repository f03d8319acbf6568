"""Rank, kernels, projections, the Moore–Penrose inverse and Schur complements."""

from collections.abc import Iterable

from exactwalk.errors import InputError, SingularMatrixError, brief
from exactwalk.linalg.blocks import block, complex_form, real_form
from exactwalk.linalg.echelon import MODULAR_FROM, pivots_and_kernel, pivots_of
from exactwalk.linalg.matrix import Matrix, as_matrix, square_size
from exactwalk.linalg.scalars import integer
from exactwalk.linalg.systems import inverse, solve

# From this rank, small kernels are projected out, which avoids a product of three dense matrices.
_PROJECT_FROM = 16


def pivot_columns(matrix: Matrix) -> list[int]:
    """The first columns, from the left, that form a basis of the column space."""
    if not matrix.is_real():
        # Next to each column stands i times it, so the two are pivots together or not at all.
        width = matrix.shape[1]
        paired = real_form(matrix)[:, [j + half for j in range(width) for half in (0, width)]]
        return [j // 2 for j in pivot_columns(paired)[::2]]
    return pivots_of(matrix._re)


def rank(matrix: object) -> int:
    """The rank.

    >>> rank([[1, 2], [2, 4]])
    1
    """
    a = as_matrix(matrix)
    if not a.is_real():
        return rank(real_form(a)) // 2
    if min(a.shape) < MODULAR_FROM:
        return a._re.rank()
    # The taller of the two has the smaller kernel, and it is the kernel that takes time.
    return len(pivots_of(a._re if a.shape[0] >= a.shape[1] else a._re.transpose()))


def kernel(matrix: object) -> Matrix:
    """A matrix whose columns are a basis of the kernel; it has no column if that is trivial.

    >>> kernel([[1, 1], [2, 2]])
    Matrix([[-1], [1]])
    """
    a = as_matrix(matrix)
    if not a.is_real():
        return image(complex_form(kernel(real_form(a))))
    return Matrix._of(pivots_and_kernel(a._re)[1])


def image(matrix: object) -> Matrix:
    """A matrix whose columns are a basis of the column space.

    >>> image([[1, 2], [2, 4]])
    Matrix([[1], [2]])
    """
    a = as_matrix(matrix)
    return a[:, pivot_columns(a)]


def projection(matrix: object) -> Matrix:
    """The orthogonal projection onto the column space.

    >>> projection([[1], [1]])
    Matrix([['1/2', '1/2'], ['1/2', '1/2']])
    """
    basis = image(matrix)
    return basis @ solve(basis.H @ basis, basis.H)


def moore_penrose(matrix: object) -> Matrix:
    """The Moore–Penrose inverse of any matrix.

    >>> moore_penrose([[1, 1], [1, 1]])
    Matrix([['1/4', '1/4'], ['1/4', '1/4']])
    """
    a = as_matrix(matrix)
    pivots = pivot_columns(a)
    if a.shape == (len(pivots),) * 2:
        return inverse(a)
    if len(pivots) >= _PROJECT_FROM and 4 * len(pivots) >= 3 * max(a.shape):
        return _by_projection(a, pivots)
    columns, rows = a[:, pivots], image(a.H)
    return rows @ solve(columns.H @ a @ rows, columns.H)


def _by_projection(a: Matrix, columns: list[int]) -> Matrix:
    """Invert a largest nonsingular block, pad it with zeros, and project out both kernels."""
    rows = pivot_columns(a.H)
    core = inverse(a[rows, columns])
    padded = block([[core, Matrix.zeros(len(rows), 1)], [Matrix.zeros(1, len(rows) + 1)]])

    def spread(indices: list[int], size: int) -> list[int]:
        places = {index: place for place, index in enumerate(indices)}
        return [places.get(index, -1) for index in range(size)]

    result = padded[spread(columns, a.shape[1]), spread(rows, a.shape[0])]
    for basis in (kernel(a), kernel(a.H)):
        result = (result - basis @ solve(basis.H @ basis, basis.H @ result)).H
    return result


def schur_complement(matrix: object, keep: Iterable[int]) -> Matrix:
    """Sc(A, C) = A_CC − A_CF A_FF⁻¹ A_FC, for C the indices ``keep`` in their order.

    >>> schur_complement([[2, 1], [1, 2]], keep=[0])
    Matrix([['3/2']])
    """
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
