import random
from fractions import Fraction
from math import inf

import pytest
import sympy
from hypothesis import given

import exactwalk as ew
from exactwalk.errors import InputError
from exactwalk.walks import kemeny_constant, stationary_distributions
from tests.walks.reference import ANY_WEIGHTS, chains, evolve, fraction, graph_of, rows_of


def test_a_reducible_chain_has_one_for_each_closed_class():
    graph = graph_of([["2/3", "1/3", 0], ["1/2", "1/2", 0], [0, 0, 1]])
    assert stationary_distributions(graph) == [{0: Fraction(3, 5), 1: Fraction(2, 5)}, {2: 1}]
    assert kemeny_constant(graph) is inf


def test_a_row_typed_in_decimals_does_not_leak():
    (distribution,) = stationary_distributions(graph_of([["0.7", "0.2", "0.1"]] * 3))
    assert list(distribution.values()) == [Fraction(k, 10) for k in (7, 2, 1)]


def test_nearly_uncoupled_chain():
    e, half = Fraction(1, 10**17), Fraction(1, 2)
    graph = graph_of([[1 - e, e, 0], [half, 0, half], [0, 2 * e, 1 - 2 * e]])
    expected = [Fraction(k, 75000000000000001) for k in (5 * 10**16, 1, 25 * 10**15)]
    assert stationary_distributions(graph) == [dict(enumerate(expected))]


@given(chains(ANY_WEIGHTS))
def test_they_are_a_basis_of_the_fixed_vectors(rows):
    size, found = len(rows), stationary_distributions(graph_of(rows))
    assert len(found) == size - (sympy.Matrix(rows) - sympy.eye(size)).to_DM().rank()
    assert sum(map(len, found)) == len(set().union(*found))
    for distribution in found:
        vector = [Fraction(str(distribution.get(s, 0))) for s in range(size)]
        assert evolve(rows, vector, 1) == vector
        assert sum(vector) == 1
        assert min(distribution.values()) > 0


def test_large_chain_that_is_not_eulerian():
    generator = random.Random(1)
    edges = ew.family("permutations:200,3,1").edges()
    graph = ew.Graph.from_edges((s, t, generator.randrange(1, 99)) for s, t, _ in edges)
    (distribution,) = stationary_distributions(graph)
    moved = dict.fromkeys(distribution, 0)
    for s, t, weight in graph.edges():
        moved[t] += distribution[s] * weight / graph.out_degree(s)
    assert moved == distribution
    assert sum(moved.values()) == 1


def kemeny_by_eigenvalues(rows):
    """Σ 1/(1 − λ) = q′(1)/q(1), for q the characteristic polynomial without its root 1."""
    x = sympy.Symbol("x")
    q = sympy.Poly(sympy.Matrix(rows).to_DM().charpoly(), x).quo(sympy.Poly(x - 1))
    return fraction(q.diff().eval(1) / q.eval(1))


@given(chains(leaks=False))
def test_kemeny_agrees_with_the_eigenvalues(rows):
    size = len(rows)
    mixed = [[(p + (t == (s + 1) % size)) / 2 for t, p in enumerate(r)] for s, r in enumerate(rows)]
    assert kemeny_constant(graph_of(mixed)) == kemeny_by_eigenvalues(mixed)


def test_kemeny_by_sparse_elimination():
    graph = ew.Graph.from_edges(
        (i, (i + d) % 28, 1 + i * d % 5) for i in range(28) for d in (0, 1, 3)
    )
    assert kemeny_constant(graph) == kemeny_by_eigenvalues(rows_of(graph))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("dicycle:1", 0),
        ("dicycle:6", Fraction(5, 2)),
        ("complete:50", Fraction(49**2, 50)),
        ("cycle:2000", Fraction(2000**2 - 1, 6)),
        ("star:40", Fraction(79, 2)),
    ],
)
def test_kemeny_closed_forms(name, expected):
    assert kemeny_constant(ew.family(name)) == expected


def test_kemeny_refuses_what_has_no_constant():
    with pytest.raises(InputError, match="vertex 'a' is transient"):
        kemeny_constant(ew.Graph.from_edges([("a", "b"), ("b", "b")]))
    with pytest.raises(InputError, match="vertex 0 leaks"):
        kemeny_constant(graph_of([["1/2"]]))
