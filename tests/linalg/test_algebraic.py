import pickle
import random
from fractions import Fraction
from math import inf

import pytest
import sympy
from flint import fmpz_poly
from gmpy2 import mpq

from exactwalk.errors import InputError
from exactwalk.linalg import Matrix, norm_at_most, operator_norm
from exactwalk.linalg.algebraic import roots_between
from exactwalk.linalg.norms import norm_bound
from exactwalk.linalg.polynomials import simplest_between
from tests.plain import gaussian_matrix, symbolic

x = sympy.Symbol("x")


@pytest.mark.parametrize("seed", range(15))
def test_real_roots_agree_with_sympy(seed):
    rng = random.Random(seed)
    parts = [[rng.randint(-9, 9) for _ in range(rng.randint(1, 5))] + [1] for _ in range(2)]
    polynomial = fmpz_poly(parts[0]) ** 2 * fmpz_poly(parts[1])
    found = sorted(roots_between(polynomial, mpq(-20), mpq(20)))
    expected = sympy.Poly([int(c) for c in polynomial.coeffs()[::-1]], x).sqf_part().real_roots()
    assert len(found) == len(expected)
    for root, truth in zip(found, expected, strict=True):
        low, high = root.interval("1e-20")
        assert symbolic(low) <= truth <= symbolic(high) <= symbolic(low) + sympy.Rational(1, 10**20)
        for form in (root.to_sympy(), sympy.sympify(root._sympy_text())):
            assert abs(sympy.N(form, 30) - sympy.N(truth, 30)) < 1e-25
        assert pickle.loads(pickle.dumps(root)) == root


def test_biquadratic_roots_come_in_radicals_in_the_right_order():
    roots = sorted(roots_between(fmpz_poly([1, 0, -10, 0, 1]), mpq(-4), mpq(4)))
    expected = sorted(a * 2**0.5 + b * 3**0.5 for a in (-1, 1) for b in (-1, 1))
    assert [float(root.to_sympy()) for root in roots] == pytest.approx(expected)
    assert [float(root) for root in roots] == pytest.approx(expected)


def test_comparison_is_exact_where_floats_agree():
    root = operator_norm([[1, 1]])
    nearby = operator_norm([[1, 1, "1e-40"]])
    assert float(root) == float(nearby)
    assert root < nearby < inf
    assert root == operator_norm([[1], [-1]]) != 2**0.5
    assert operator_norm([[3, 4]]) == 5


@pytest.mark.parametrize("seed", range(6))
def test_the_spectral_norm_agrees_with_sympy(seed):
    a = gaussian_matrix(random.Random(seed), 3, 2, 3)
    truth = sympy.sqrt(max((a.to_sympy().H * a.to_sympy()).expand().eigenvals()))
    low, high = operator_norm(a).interval("1e-30")
    assert symbolic(low) <= truth <= symbolic(high)
    assert norm_at_most(a, high)
    assert low == high or not norm_at_most(a, low)
    assert (
        high * mpq(99, 100) <= norm_bound(a) * mpq(99, 100) + mpq(1, 10**30) <= high * mpq(101, 100)
    )


def test_a_seminorm_is_infinite_if_the_kernel_is_moved():
    form, swap = [[1, 0], [0, 0]], [[0, 1], [1, 0]]
    assert operator_norm(swap, form) == inf == norm_bound(Matrix(swap), Matrix(form))
    assert norm_at_most(swap, 1000, form).witness[1] != 0
    assert operator_norm(swap, [[4, 0], [0, 1]]) == 2
    with pytest.raises(InputError, match="positive semidefinite"):
        operator_norm(swap, swap)


def test_simplest_between_has_the_least_denominator():
    rng = random.Random(0)
    for _ in range(200):
        low, high = sorted(Fraction(rng.randint(0, 200), rng.randint(1, 90)) for _ in range(2))
        found = simplest_between(mpq(low), mpq(high))
        assert low <= found <= high
        assert all(-(-low * q // 1) > high * q for q in range(1, int(found.denominator)))
