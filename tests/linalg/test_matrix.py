import pickle
import random
from fractions import Fraction

import flint
import numpy as np
import pytest
import scipy.sparse
import sympy

from exactwalk.errors import InputError, LimitError
from exactwalk.linalg import Gaussian, Matrix, block, kron
from tests.plain import gaussian_matrix, symbolic


@pytest.mark.parametrize("seed", range(12))
def test_arithmetic_agrees_with_sympy(seed):
    rng = random.Random(seed)
    a, b = (gaussian_matrix(rng, 3, 3, rng.choice([1, 6, 2**70])) for _ in range(2))
    a, b = (a.real if seed % 2 else a), (b.real if seed % 3 else b)
    x, y, z = a.to_sympy(), b.to_sympy(), Gaussian("2/3", -1)
    assert (a @ b - b * z + a.H / 5).to_sympy() == (x * y - y * symbolic(z) + x.H / 5).expand()
    assert (a**3).to_sympy() == (x**3).expand()
    assert kron(a, b[:2, :]).to_sympy() == sympy.kronecker_product(x, y[:2, :]).expand()
    assert block([[a, b], [b.T, a]]).to_sympy() == sympy.Matrix(
        sympy.BlockMatrix([[x, y], [y.T, x]])
    )
    assert symbolic(a.trace()) == x.trace()


def test_every_source_gives_the_same_matrix():
    rows = [[1, 0.5], [0, -2]]
    sources = [
        [[1, "1/2"], ("0", Fraction(-2))],
        np.array(rows),
        np.array(rows, dtype=np.float32),
        scipy.sparse.csr_array(rows),
        sympy.Matrix([[1, sympy.Rational(1, 2)], [0, -2]]),
        flint.fmpq_mat([[2, 1], [0, -4]]) / 2,
    ]
    assert {Matrix(source) for source in sources} == {Matrix(rows)}
    assert Matrix(rows).to_flint() == sources[-1]


def test_it_is_immutable_and_picklable():
    source = flint.fmpz_mat([[1, 2]])
    matrix = Matrix(source)
    source[0, 0] = 9
    matrix.to_flint()[0, 1] = 9
    assert matrix == Matrix([[1, 2]])
    with pytest.raises(TypeError):
        matrix[0, 0] = 3
    huge = Matrix([[Gaussian(10**5000, "1/3")]])
    assert pickle.loads(pickle.dumps(huge)) == huge == eval(repr(huge))


def test_equality_ignores_the_denominator_in_store():
    assert Matrix([[2, 4]]) / 2 == Matrix([[1, 2]]) != Matrix([[1], [2]])
    assert hash(Matrix([[2, 4]]) / 2) == hash(Matrix([[1, 2]]))
    assert (Matrix([["i"]]) @ Matrix([["i"]])).is_real()


def test_indexing():
    m = Matrix([[1, 2, 3], [4, "5i", 6]])
    assert (m[-1, -1], m[1, 1]) == (6, Gaussian(0, 5))
    assert m[::-1, [2, 0]] == Matrix([[6, 4], [3, 1]])
    assert m[0:0, :].shape == (0, 3)
    with pytest.raises(IndexError):
        m[2, 0]


def test_floats_are_correctly_rounded():
    array = Matrix([["1/3", "1e400", "-1e400", "1e-400", Fraction(2**53 + 1)]]).to_numpy()
    assert array.tolist() == [[1 / 3, np.inf, -np.inf, 0.0, 2.0**53]]


def test_norms_and_display():
    m = Matrix([[1, "-1/2"], [-3, 0]])
    assert (m.max_norm(), m.infinity_norm(), m.one_norm()) == (3, 3, 4)
    assert r"1 & -\frac{1}{2} \\ -3 & 0" in m._repr_latex_()


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: Matrix([[1, 2], [3]]), "row 1 has 1 entries"),
        (lambda: Matrix([[1, "x"]]), r"entry \(0, 1\)"),
        (lambda: Matrix([1, 2]), "a row of a matrix"),
        (lambda: Matrix(["12", "34"]), "a row of a matrix"),
        (lambda: Matrix.zeros(-1), "at least 0"),
        (lambda: Matrix.identity(2) ** 2.5, "must be an integer"),
        (lambda: Matrix.identity(2) * Matrix.identity(2), "use @"),
        (lambda: Matrix.identity(2) @ Matrix.identity(3), "shapes"),
        (lambda: block([[Matrix.identity(2), Matrix.identity(3)]]), "do not fit"),
    ],
)
def test_bad_input_is_named(action, message):
    with pytest.raises(InputError, match=message):
        action()


def test_a_matrix_that_cannot_fit_is_refused():
    with pytest.raises(LimitError):
        Matrix.identity(10**6)
