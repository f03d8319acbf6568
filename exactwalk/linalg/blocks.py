"""Matrices made of matrices: blocks, Kronecker products and the real form of a complex matrix."""

from collections.abc import Sequence
from functools import reduce

from flint import fmpz, fmpz_mat

from exactwalk.budget import require_within
from exactwalk.errors import InputError
from exactwalk.linalg.matrix import Matrix, as_matrix


def block(grid: Sequence[Sequence[object]]) -> Matrix:
    """Join a grid of matrices.

    >>> block([[Matrix.identity(2), Matrix.column([3, 4])]])
    Matrix([[1, 0, 3], [0, 1, 4]])
    """
    bands = [[as_matrix(cell) for cell in band] for band in grid]
    if not bands or not all(bands):
        raise InputError("a block matrix needs at least one block in each row of blocks")
    widths = {sum(cell.shape[1] for cell in band) for band in bands}
    if len(widths) > 1 or any(len({cell.shape[0] for cell in band}) > 1 for band in bands):
        shapes = [[cell.shape for cell in band] for band in bands]
        raise InputError(f"the blocks do not fit together; their shapes are {shapes}")
    height, width = sum(band[0].shape[0] for band in bands), widths.pop()
    den = reduce(fmpz.lcm, (cell._den for band in bands for cell in band))

    def join(imaginary: bool) -> fmpz_mat:
        entries: list[fmpz] = []
        for band in bands:
            tables = [(c.imag if imaginary else c)._over(den).tolist() for c in band]
            for row in range(band[0].shape[0]):
                for table in tables:
                    entries += table[row]
        return fmpz_mat(height, width, entries)

    is_real = all(cell.is_real() for band in bands for cell in band)
    return Matrix._of(join(False), den, None if is_real else join(True))


def kron(left: object, right: object) -> Matrix:
    """The Kronecker product: block (i, j) is ``left[i, j] * right``."""
    a, b = as_matrix(left), as_matrix(right)
    height, width = a.shape[0] * b.shape[0], a.shape[1] * b.shape[1]
    require_within("memory", 64 * height * width, f"a {height}×{width} Kronecker product")

    def product(x: fmpz_mat, y: fmpz_mat) -> fmpz_mat:
        table = y.tolist()
        entries = [p * q for row in x.tolist() for other in table for p in row for q in other]
        return fmpz_mat(height, width, entries)

    real, den = product(a._re, b._re), a._den * b._den
    if a.is_real() and b.is_real():
        return Matrix._of(real, den)
    ai, bi = a.imag._re, b.imag._re
    return Matrix._of(real - product(ai, bi), den, product(a._re, bi) + product(ai, b._re))


def real_form(matrix: Matrix) -> Matrix:
    """[[A, −B], [B, A]] for A + iB. It respects sums, products, adjoints and definiteness."""
    return block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])


def complex_form(stacked: Matrix) -> Matrix:
    """A + iB for A stacked on B: undoes ``real_form`` on vectors and on its left half."""
    half = stacked.shape[0] // 2
    return Matrix._of(stacked[:half, :]._re, stacked._den, stacked[half:, :]._re)
