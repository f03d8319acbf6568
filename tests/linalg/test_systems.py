from fractions import Fraction
from math import comb

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import exactwalk as ew
from exactwalk.errors import InputError, LimitError, SingularMatrixError
from exactwalk.linalg import Matrix, factorization, inverse, lifting, solve, systems
from exactwalk.linalg.limbs import join, split
from tests.linalg.generators import SPOILERS, of_rank, product, random_rows

ALGORITHMS = ["auto", "flint", "lifting"]
EDGES = [sign * (2**bits + d) for bits in (31, 53, 62, 63, 64) for d in (-1, 0) for sign in (1, -1)]
ENTRIES = st.one_of(st.integers(-3, 3), st.sampled_from(EDGES), st.integers(-(10**40), 10**40))


@pytest.fixture
def no_flint(monkeypatch):
    """Fail if lifting gives up, so that FLINT cannot hide its faults."""
    monkeypatch.setattr(systems, "solve_flint", lambda *_: pytest.fail("lifting gave up"))


def assert_solves(a, b, algorithm):
    x = solve(a, b, algorithm=algorithm)
    numerators = [[int(entry) for entry in row] for row in x._re.tolist()]
    assert product(a, numerators) == [[entry * int(x._den) for entry in row] for row in b]


def tables(height, width):
    return st.lists(
        st.lists(ENTRIES, min_size=width, max_size=width), min_size=height, max_size=height
    )


@given(st.integers(1, 4), st.sampled_from([1, 2, 13]), st.data())
def test_algorithms_agree_with_sympy(size, columns, data):
    a, b = data.draw(tables(size, size)), data.draw(tables(size, columns))
    assume(sympy.Matrix(a).det())
    expected = Matrix(sympy.Matrix(a).LUsolve(sympy.Matrix(b))) * Fraction(6, 35)
    for algorithm in ALGORITHMS:
        assert solve(Matrix(a) * Fraction(5, 6), Matrix(b) / 7, algorithm=algorithm) == expected


@pytest.mark.parametrize("bits", [1, 12, 22, 30, 45, 53, 62, 63, 130])
@pytest.mark.parametrize(("columns", "rhs_bits"), [(1, 2), (2, 300), (14, 9), (14, 63)])
def test_lifting_alone_at_every_length(no_flint, bits, columns, rhs_bits):
    assert_solves(random_rows(17, 17, bits, 0), random_rows(17, columns, rhs_bits, 1), "lifting")


@pytest.mark.parametrize(("size", "columns"), [(70, 70), (310, 1)])
def test_the_plain_call_lifts_large_dense_systems(no_flint, size, columns):
    assert_solves(random_rows(size, size, 2, 0), random_rows(size, columns, 1, 1), "auto")


def test_columns_with_a_common_factor_are_shortened(no_flint):
    a = [[x * (10**30 + j) for j, x in enumerate(row)] for row in random_rows(64, 64, 3, 0)]
    assert_solves(a, random_rows(64, 1, 3, 1), "auto")


def test_a_factor_that_the_probes_miss_is_found_later(no_flint, monkeypatch):
    monkeypatch.setattr(lifting, "_PROBES", 1)
    monkeypatch.setattr(lifting, "_CHUNK", 1)
    # The first band of columns is integral, and each later column brings a small prime.
    a = [[int(j in (i, i + 1)) for j in range(40)] for i in range(40)]
    for i, prime in enumerate([2, 3, 5, 7, 11], 35):
        a[i] = [prime * x for x in a[i]]
    for seed in range(8):
        b = [
            [x * (i < 35 or j >= 32) for j, x in enumerate(r)]
            for i, r in enumerate(random_rows(40, 33, 3, seed))
        ]
        assert_solves(a, b, "lifting")


@pytest.mark.parametrize("size", [4, 7, 9, 12, 25])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_hilbert_inverse(size, algorithm):
    def entry(i, j):
        binomials = (
            comb(size + i, size - j - 1) * comb(size + j, size - i - 1) * comb(i + j, i) ** 2
        )
        return (-1) ** (i + j) * (i + j + 1) * binomials

    span = range(size)
    hilbert = [[Fraction(1, i + j + 1) for j in span] for i in span]
    assert inverse(hilbert, algorithm=algorithm).tolist() == [
        [entry(i, j) for j in span] for i in span
    ]


@pytest.mark.parametrize("gap", [10, 25, 35, 45, 60, 2000])
@pytest.mark.parametrize("columns", [1, 15])
def test_nearly_singular(gap, columns):
    rows = of_rank(15, 15, 14, 3, gap)
    a = [[(x << gap) + (i == j) for j, x in enumerate(row)] for i, row in enumerate(rows)]
    assert_solves(a, random_rows(15, columns, 4, 0), "lifting")


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("size", [1, 5, 66])
def test_singular_is_refused_even_if_consistent(size, algorithm):
    a = of_rank(size, size, size - 1, 2, 0)
    with pytest.raises(SingularMatrixError):
        solve(a, [row[:1] for row in a], algorithm=algorithm)


def test_singular_only_modulo_the_prime():
    assert_solves([[systems.PRIME, 0], [1, 1]], [[1], [2]], "lifting")


@pytest.mark.parametrize("spoiler", SPOILERS)
@pytest.mark.parametrize("columns", [1, 20])
@pytest.mark.parametrize("honest_calls", [0, 5, 20])
def test_wrong_hints_change_nothing(monkeypatch, spoiler, columns, honest_calls):
    def spoiled(entries, count):
        hint, calls = factorization.factorize(entries, count), iter(range(honest_calls, 0, -1))
        spoil = SPOILERS[spoiler]
        return hint._replace(
            solve=lambda b: hint.solve(b) if next(calls, 0) else spoil(hint.solve(b))
        )

    monkeypatch.setattr(lifting, "factorize", spoiled)
    assert_solves(random_rows(20, 20, 8, 0), random_rows(20, columns, 3, 1), "lifting")


@pytest.mark.parametrize("field", ["accuracy", "inverse_bits", "determinant_bits"])
@pytest.mark.parametrize("value", [0, 60])
@pytest.mark.parametrize("columns", [1, 20])
def test_wrong_estimates_change_nothing(monkeypatch, field, value, columns):
    honest = factorization.factorize
    monkeypatch.setattr(lifting, "factorize", lambda *a: honest(*a)._replace(**{field: value}))
    a = [
        [(x << 20) + (i == j) for j, x in enumerate(r)]
        for i, r in enumerate(of_rank(20, 20, 19, 1, 0))
    ]
    assert_solves(a, random_rows(20, columns, 3, 1), "lifting")


@pytest.mark.parametrize("columns", [1, 20])
def test_a_wrong_reconstruction_is_caught(monkeypatch, columns):
    monkeypatch.setattr(lifting, "reconstruct", lambda values, *_: ([1] * len(values), 3))
    assert_solves(random_rows(20, 20, 8, 0), random_rows(20, columns, 3, 1), "lifting")


@given(st.lists(ENTRIES, min_size=1, max_size=5), st.integers(1, 62))
def test_limbs_round_trip(values, width):
    limbs = split(values, width)
    sums = [sum(x << j * width for j, x in enumerate(column)) for column in limbs.T.tolist()]
    assert sums == values == join(limbs, width)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_complex_empty_and_zero(algorithm):
    assert inverse([["1+i", 2], [0, "i"]], algorithm=algorithm) == Matrix(
        [["1/2-1/2i", "1+i"], [0, "-i"]]
    )
    assert inverse([[-1]], algorithm=algorithm) == Matrix([[-1]])
    assert inverse(Matrix.zeros(0), algorithm=algorithm).shape == (0, 0)
    for columns in (0, 1, 13):
        assert solve([[3]], Matrix.zeros(1, columns), algorithm=algorithm) == Matrix.zeros(
            1, columns
        )


def test_bad_arguments():
    with pytest.raises(InputError, match="must be square"):
        inverse([[1, 2]])
    with pytest.raises(InputError, match="rhs must have 1 rows"):
        solve([[1]], [[1], [2]])
    with pytest.raises(InputError, match="algorithm must be"):
        inverse([[1]], algorithm="lu")


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_result_too_large_is_refused(algorithm):
    a = Matrix(random_rows(60, 60, 20, 0))
    with ew.limits(memory=500_000), pytest.raises(LimitError, match="order 60"):
        inverse(a, algorithm=algorithm)


def test_a_solution_very_near_a_short_fraction(no_flint):
    # Entry 1 differs from 1 only after about 1,800 bits.
    size = 90
    a = [[(i == j) * 2**20 - (j == (i + 1) % size) for j in range(size)] for i in range(size)]
    assert_solves(a, [[2**20 - (i > 0)] for i in range(size)], "lifting")
