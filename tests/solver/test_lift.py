import random

import pytest
import sympy

import exactwalk as ew
from exactwalk.errors import InputError
from exactwalk.solver import LiftFactorization, lifted_richardson, squaring_chain
from tests.plain import doubly_stochastic, eulerian

kron, eye, zeros = sympy.kronecker_product, sympy.eye, sympy.zeros
K, N = 2, 2


def cycle(k):
    if not k:
        return eye(1)
    half = 2 ** (k - 1)
    return sympy.Matrix(sympy.BlockMatrix([[zeros(half), cycle(k - 1)], [eye(half), zeros(half)]]))


def padded(corner, filler):
    rest = 2**K * N - corner.rows
    return sympy.diag(filler(rest), corner) if rest else corner


@pytest.fixture(params=["doubly stochastic", "arbitrary", "singular corner"])
def levels(request):
    rng = random.Random(5)
    if request.param == "doubly stochastic":
        return [sympy.Matrix(doubly_stochastic(rng, N, 5)) for _ in range(K + 1)]
    arbitrary = [sympy.randMatrix(N, N, -3, 3, prng=rng) / 7 for _ in range(K + 1)]
    return (
        arbitrary
        if request.param == "arbitrary"
        else [*arbitrary[:K], sympy.Matrix([[2, 2], [3, 7]])]
    )


def test_every_factor_is_the_papers(levels):
    lu, left, right, total = (
        LiftFactorization(levels),
        eye(2**K * N),
        eye(2**K * N),
        zeros(2**K * N),
    )
    for i in range(K + 1):
        if i:
            size, w = 2 ** (K - i) * N, levels[i - 1]
            x, y = eye(2 * size), eye(2 * size)
            x[size:, :size], y[:size, size:] = -kron(eye(size // N), w), -kron(cycle(K - i), w)
            x, y = padded(x, eye), padded(y, eye)
            assert (lu.x(i).dense().to_sympy(), lu.y(i).dense().to_sympy()) == (x, y)
            assert lu.x_inverse(i).dense().to_sympy() == x.inv()
            assert lu.y_inverse(i).dense().to_sympy() == y.inv()
            left, right = left * x, y * right
        corner = eye(2 ** (K - i) * N) - kron(cycle(K - i), levels[i])
        assert lu.schur(i).dense().to_sympy() == padded(corner, zeros)
        assert lu.laplacian(i).dense().to_sympy() == left * padded(corner, eye) * right
        total += padded(corner + corner.T, zeros) / K
    assert lu.norm_form().dense().to_sympy() == total
    assert lu.pseudoinverse().dense().to_sympy() == lu.laplacian(K).dense().to_sympy().pinv()
    stack = ew.linalg.kron([[1]] * 2**K, ew.Matrix.identity(N))
    assert lu.projected_pseudoinverse() == stack.T @ (lu.pseudoinverse() @ stack) / 2**K


@pytest.mark.parametrize("seed", range(4))
def test_the_recursion_is_the_projection_of_the_lifts_pseudoinverse(seed):
    chain = squaring_chain(eulerian(random.Random(seed), 4), depth=3)
    stack = ew.linalg.kron([[1]] * 8, ew.Matrix.identity(4))
    inverse = ew.linalg.moore_penrose(chain.factorization().laplacian(3).dense())
    assert stack.T @ inverse @ stack / 8 == chain.preconditioner()


def test_lifted_iterates_are_the_projections_of_the_dense_ones():
    chain = squaring_chain(ew.family("dicycle:3"), depth=2)
    lu, stack = chain.factorization(), sympy.Matrix.vstack(*[eye(3)] * 4)
    b = lu.laplacian(2).dense().to_sympy().pinv()
    error = eye(12) - b * lu.laplacian().dense().to_sympy()
    for m, iterate in zip(range(3), lifted_richardson(chain), strict=False):
        dense = sum((error**i * b for i in range(m + 1)), zeros(12))
        assert iterate.matrix.to_sympy() == stack.T * dense * stack / 4


def test_bad_input_is_named():
    with pytest.raises(InputError, match="two or more"):
        LiftFactorization([[[1]]])
    with pytest.raises(InputError, match="j must be from 1 to 1"):
        LiftFactorization([[[1]], [[1]]]).x(2)
