from math import gcd

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from exactwalk.errors import InputError, SingularMatrixError
from exactwalk.linalg import (
    Matrix,
    echelon,
    image,
    inverse,
    kernel,
    moore_penrose,
    projection,
    rank,
    schur_complement,
)
from exactwalk.linalg.subspaces import pivot_columns
from exactwalk.linalg.systems import PRIME
from tests.linalg.generators import gram, of_rank, random_rows


@st.composite
def matrices(draw):
    """Products through a narrow middle, so that every deficient rank occurs."""
    height, middle, width = (draw(st.integers(1, 4)) for _ in range(3))
    entries = st.sampled_from([0, 0, 1, -1, "2/3", 2**63] + ["i", "1-2i"] * draw(st.booleans()))
    left, right = (
        Matrix([[draw(entries) for _ in range(w)] for _ in range(h)])
        for h, w in ((height, middle), (middle, width))
    )
    return left @ right


def assert_penrose(a):
    x = moore_penrose(a)
    assert a @ x @ a == a
    assert x @ a @ x == x
    assert (a @ x).is_hermitian()
    assert (x @ a).is_hermitian()


@given(matrices())
def test_pivots_and_kernel_agree_with_sympy(a):
    pivots = list(a.to_sympy().to_DM().rref()[1])
    assert pivot_columns(a) == pivots
    assert rank(a) == len(pivots)
    assert image(a) == a[:, pivots]
    basis = kernel(a)
    assert (a @ basis).is_zero()
    assert basis.shape == (a.shape[1], a.shape[1] - len(pivots))
    assert basis.to_sympy().to_DM().rank() == basis.shape[1]


@given(matrices())
def test_penrose_equations_and_projection(a):
    assert_penrose(a)
    assert projection(a) == a @ moore_penrose(a)


@pytest.mark.parametrize(("height", "width", "middle"), [(20, 20, 19), (22, 18, 17), (18, 21, 18)])
def test_penrose_equations_with_small_kernels(height, width, middle):
    a = Matrix(of_rank(height, width, middle, 1, 0)) / 3
    assert_penrose(a)
    assert_penrose(a @ Matrix.diagonal(["1+i", 0] + [1] * (width - 2)))


@pytest.mark.parametrize("bits", [0, 3, 70])
@pytest.mark.parametrize(
    ("height", "width", "middle"),
    [(5, 5, 0), (25, 25, 25), (26, 26, 24), (30, 25, 9), (24, 29, 24)],
)
def test_both_routes_give_one_basis(height, width, middle, bits):
    rows = [[row[0], 0, *row] for row in of_rank(height, width - 2, middle, bits, 0)]
    a = Matrix(rows)
    pivots, basis = echelon.by_flint(a._re)
    assert echelon.by_prime(a._re) == (pivots, basis)
    assert pivot_columns(a) == pivots
    assert rank(a) == len(pivots) == min(middle, width - 2)
    assert (a @ kernel(a)).is_zero()
    assert all(gcd(*map(int, column)) == 1 for column in basis.transpose().tolist())


def test_long_kernel_of_a_large_symmetric_matrix():
    a = Matrix(gram(70, 68, 3, 0))
    assert echelon.by_prime(a._re) == echelon.by_flint(a._re)


def test_an_unlucky_prime_changes_nothing():
    hidden = Matrix.diagonal([1] * 29 + [PRIME])
    assert (rank(hidden), kernel(hidden).shape) == (30, (30, 0))
    assert rank(hidden * PRIME) == 30
    # Here the rank modulo the prime is right, but the first pivot is not.
    shifted = Matrix([[PRIME * row[0], *row[1:]] for row in random_rows(25, 26, 2, 0)])
    assert echelon.by_prime(shifted._re) is None
    assert pivot_columns(shifted) == list(range(25))


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (2, 3)])
def test_empty_and_zero(shape):
    zero = Matrix.zeros(*shape)
    assert (rank(zero), pivot_columns(zero)) == (0, [])
    assert kernel(zero) == Matrix.identity(shape[1])
    assert moore_penrose(zero) == zero.T
    assert projection(zero) == Matrix.zeros(shape[0])


def test_schur_complement_inverts_a_block_of_the_inverse():
    rows, keep = random_rows(5, 5, 4, 0), [3, 1]
    assert inverse(schur_complement(rows, keep)) == Matrix(sympy.Matrix(rows).inv()[keep, keep])
    assert schur_complement(rows, range(5)) == Matrix(rows)


def test_schur_complement_refusals():
    with pytest.raises(SingularMatrixError, match=r"indices \[1\]"):
        schur_complement([[1, 1], [1, 0]], [0])
    with pytest.raises(InputError, match="distinct indices below 2"):
        schur_complement([[1, 0], [0, 1]], [0, 0])
