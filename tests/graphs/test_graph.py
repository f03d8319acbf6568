import pickle
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import exactwalk as ew
from exactwalk.errors import InputError, LimitError, SinkError, UnknownVertexError
from exactwalk.graphs import cycle_lift, cycle_matrix, path_lift
from exactwalk.linalg import kron
from tests.plain import eulerian, sympy_laplacian


def test_repeated_edges_add_and_a_loop_counts_once():
    g = ew.Graph.from_edges([("a", "b"), ("b", "a", "1/2"), ("a", "a", 2)], directed=False)
    assert (g.weight("a", "b"), g.out_degree("a"), g.in_degree("b")) == (1.5, 3.5, 1.5)
    assert list(g.edges()) == [("a", "b", 1.5), ("a", "a", 2)]
    assert pickle.loads(pickle.dumps(g)) == g


def test_orientation_is_required_and_respected():
    rows = [[0, 1], [Fraction(1, 4), Fraction(3, 4)]]
    by_rows = ew.Graph.from_matrix(rows, orientation="rows")
    assert by_rows.transition_matrix() == ew.Matrix(rows).T
    assert ew.Graph.from_matrix(np.array(rows, dtype=float).T, orientation="columns") == by_rows
    assert (
        ew.Graph.from_matrix(scipy.sparse.csr_array(np.array(rows, dtype=float)), "rows") == by_rows
    )
    assert by_rows.to_scipy("columns").toarray().tolist() == [[0, 0.25], [1, 0.75]]
    with pytest.raises(TypeError):
        ew.Graph.from_matrix(rows)


def test_a_substochastic_chain_keeps_its_probabilities():
    g = ew.Graph.from_matrix([["1/5", "2/5"], [0, 0]], "rows", substochastic=True)
    assert g.transition_matrix() == ew.Matrix([["1/5", 0], ["2/5", 0]])
    with pytest.raises(InputError, match="sum to 2"):
        ew.Graph.from_matrix([[2]], "rows", substochastic=True)


@pytest.mark.parametrize("seed", range(25))
def test_structure_agrees_with_networkx(seed):
    reference = nx.gnp_random_graph(7, 0.1 + seed / 100, seed=seed, directed=True)
    g = ew.Graph.from_networkx(reference)
    assert set(map(frozenset, g.components())) == set(
        map(frozenset, nx.strongly_connected_components(reference))
    )
    assert g.period() == np.gcd.reduce([0, *map(len, nx.simple_cycles(reference))])
    assert g.is_eulerian() == all(
        reference.in_degree(v) == reference.out_degree(v) for v in reference
    )
    assert set(g.reversed().to_networkx().edges) == set(reference.reverse().edges)


def test_a_long_path_does_not_overflow_the_stack():
    assert ew.family("dicycle:20000").period() == 20000


@pytest.mark.parametrize("kind", ["random-walk", "combinatorial"])
def test_laplacians(kind):
    g = eulerian(random.Random(1), 5)
    assert g.laplacian(kind).to_sympy() == sympy_laplacian(g, kind)


def test_padding_makes_a_graph_regular_and_keeps_its_laplacian():
    g = ew.family("star:3")
    assert not g.is_regular()
    assert g.padded(8).is_regular()
    assert g.padded(8).laplacian("combinatorial") == g.laplacian("combinatorial")
    with pytest.raises(InputError, match="largest degree, 3"):
        g.padded(2)


def test_sinks_are_refused_absorbed_or_dropped():
    g = ew.Graph.from_edges([(0, 0), (0, 1), (1, "end")])
    with pytest.raises(SinkError, match="'end' is a sink"):
        g.transition_matrix()
    assert g.absorb_sinks().weight("end", "end") == 1
    assert g.drop_sinks().vertices == (0,)


def test_lifts_are_kronecker_products():
    g = eulerian(random.Random(2), 3)
    w, path = g.transition_matrix(), [[0, 0, 0], [1, 0, 0], [0, 1, 0]]
    assert cycle_matrix(3) == ew.Matrix([[0, 0, 1], [1, 0, 0], [0, 1, 0]])
    assert cycle_lift(g, 3).transition_matrix() == kron(cycle_matrix(3), w)
    assert path_lift(g, 3).transition_matrix() == kron(path, w)
    assert cycle_lift(g, 3).vertices[4] == (1, 1)


@pytest.mark.parametrize(
    ("name", "reference"),
    [
        ("petersen", nx.petersen_graph()),
        ("cycle:5", nx.cycle_graph(5)),
        ("dicycle:5", nx.cycle_graph(5, nx.DiGraph)),
        ("path:4", nx.path_graph(4)),
        ("complete:4", nx.complete_graph(4)),
        ("star:3", nx.star_graph(3)),
        ("grid:2,3", nx.grid_2d_graph(2, 3)),
        ("hypercube:3", nx.hypercube_graph(3)),
        ("barbell:4,2", nx.barbell_graph(4, 2)),
        ("debruijn:2,2", nx.line_graph(nx.DiGraph([(0, 0), (0, 1), (1, 0), (1, 1)]))),
    ],
)
def test_families_agree_with_networkx(name, reference):
    assert nx.is_isomorphic(ew.family(name).to_networkx(), reference)


def test_the_karate_club_has_its_known_number_of_spanning_trees():
    g = ew.family("karate")
    assert g.vertices == tuple(range(1, 35))
    assert g.laplacian("combinatorial")[1:, 1:].to_flint().det() == 5090996323019136


@pytest.mark.parametrize(
    ("action", "error", "message"),
    [
        (lambda: ew.Graph.from_edges([(0, 1, -1)]), InputError, "negative weight -1"),
        (lambda: ew.Graph.from_edges([(0, 1, "x")]), InputError, "edge 0 → 1"),
        (lambda: ew.Graph.from_edges(["ab"]), InputError, "an edge must be"),
        (lambda: ew.Graph.from_edges([([0], 1)]), InputError, "hashable"),
        (lambda: ew.Graph.from_edges([]), InputError, "at least one vertex"),
        (
            lambda: ew.Graph.from_edges([(0, 1)], vertices=[0]),
            UnknownVertexError,
            "1 is in an edge",
        ),
        (lambda: ew.Graph.from_matrix([[1, 2]], "rows"), InputError, "square"),
        (lambda: ew.Graph.from_matrix([[1]], "row"), InputError, "orientation"),
        (lambda: ew.family("cycle:3").index("0"), UnknownVertexError, "no vertex '0'"),
        (lambda: ew.family("cycle"), InputError, "cycle:N"),
        (lambda: ew.family("cycle:2"), InputError, "at least 3"),
        (lambda: ew.family("hypercube:999999999"), LimitError, "vertices"),
    ],
)
def test_bad_input_is_named(action, error, message):
    with pytest.raises(error, match=message):
        action()
