from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactwalk as ew
from exactwalk.errors import InputError, LimitError, SinkError
from tests.walks.reference import ANY_WEIGHTS, chains, graph_of

KINDS = ["random-walk", "combinatorial"]


def assert_penrose(graph, kind):
    a, x = graph.laplacian(kind), ew.pseudoinverse(graph, kind)
    left, right = x @ a, a @ x
    assert (a @ left, left @ x, left.T, right.T) == (a, x, left, right)


def test_k12():
    x = ew.pseudoinverse(ew.family("complete:12"), "combinatorial")
    assert (x[0, 0], x[0, 1]) == (Fraction(11, 144), Fraction(-1, 144))


@given(chains(max_size=4))
def test_agrees_with_sympy(rows):
    expected = (sympy.eye(len(rows)) - sympy.Matrix(rows).T).pinv()
    assert ew.pseudoinverse(graph_of(rows)) == ew.Matrix(expected)


@given(st.integers(1, 6), st.data())
def test_any_weighted_digraph(size, data):
    weights = [[Fraction(data.draw(ANY_WEIGHTS), 1 + s) for _ in range(size)] for s in range(size)]
    graph = ew.Graph.from_matrix(weights, "rows")
    assert_penrose(graph, "combinatorial")
    assert_penrose(graph.absorb_sinks(), "random-walk")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "name", ["path:1", "karate", "permutations:160,4,1", "barbell:20,5", "haddad-monmege:22"]
)
def test_families(name, kind):
    assert_penrose(ew.family(name), kind)


@pytest.mark.parametrize("kind", KINDS)
def test_interleaved_components_and_an_isolated_vertex(kind):
    edges = [(0, 2, "1/3"), (2, 5, 7), (1, 4), (4, 4, 2), (6, 6)]
    assert_penrose(ew.Graph.from_edges(edges, directed=False, vertices=range(7)), kind)


def test_refusals():
    with pytest.raises(SinkError, match="vertex 1"):
        ew.pseudoinverse(ew.Graph.from_edges([(0, 1)]))
    with pytest.raises(InputError, match="laplacian must be"):
        ew.pseudoinverse(ew.family("path:2"), "normalized")
    with pytest.raises(LimitError, match="20000 vertices"):
        ew.pseudoinverse(ew.family("dicycle:20000"))


def test_long_entries_are_refused_before_any_dense_work():
    with ew.limits(memory=3 * 10**8), pytest.raises(LimitError, match="inverting a matrix"):
        ew.pseudoinverse(ew.family("permutations:1000,4,0"))
