from fractions import Fraction
from itertools import combinations
from math import inf

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactwalk as ew
from exactwalk.errors import InputError, LimitError, SinkError, UnknownVertexError
from exactwalk.walks import (
    commute_time,
    effective_resistance,
    escape_probabilities,
    hitting_times,
    reach_probabilities,
)
from tests.walks.reference import chains, first_passage, graph_of


@given(chains(max_size=5), st.data())
def test_escape_agrees_with_the_generating_function(rows, data):
    vertices = st.integers(0, len(rows) - 1)
    targets = data.draw(st.sets(vertices, min_size=1, max_size=2))
    avoid = data.draw(st.sets(vertices, max_size=2)) - targets
    expected = {s: p for s, (p, _) in enumerate(first_passage(rows, targets, avoid))}
    graph = graph_of(rows)
    assert escape_probabilities(graph, targets, avoid) == expected
    for s, value in expected.items():
        assert escape_probabilities(graph, targets, avoid, sources=s) == {s: value}


@given(chains(max_size=5), st.data())
def test_hitting_agrees_with_the_generating_function(rows, data):
    targets = data.draw(st.sets(st.integers(0, len(rows) - 1), min_size=1, max_size=2))
    passages, graph = first_passage(rows, targets), graph_of(rows)
    expected = {s: time if p == 1 else inf for s, (p, time) in enumerate(passages)}
    assert hitting_times(graph, targets) == expected
    assert list(reach_probabilities(graph, targets).values()) == [p for p, _ in passages]
    for s, value in expected.items():
        assert hitting_times(graph, targets, sources=[s]) == {s: value}


def test_the_cases_on_which_lemma_8_3_fails():
    assert escape_probabilities(ew.family("dicycle:3"), 0, 1) == {0: 1, 1: 0, 2: 1}
    assert escape_probabilities(ew.family("path:3"), 0, 2) == {0: 1, 1: Fraction(1, 2), 2: 0}


def test_every_state_is_a_target():
    graph = ew.family("cycle:3")
    assert reach_probabilities(graph, graph.vertices) == {0: 1, 1: 1, 2: 1}
    assert hitting_times(graph, graph.vertices) == {0: 0, 1: 0, 2: 0}


@pytest.mark.parametrize(("n", "steps"), [(20, 1572862), (400, 3 * 2**399 - 2)])
def test_haddad_monmege(n, steps):
    graph = ew.family(f"haddad-monmege:{n}")
    assert reach_probabilities(graph, 0)[n] == Fraction(7, 10)
    assert hitting_times(graph, [0, 2 * n])[n] == steps
    assert hitting_times(graph, 0)[n] == inf


def test_knuth_and_yao_die():
    flips = {0: (1, 2), 1: (3, 4), 2: (5, 6), 3: (1, 7), 4: (8, 9), 5: (10, 11), 6: (2, 12)}
    die = ew.Graph.from_edges((s, t) for s, pair in flips.items() for t in pair).absorb_sinks()
    assert reach_probabilities(die, 12)[0] == Fraction(1, 6)
    assert hitting_times(die, range(7, 13))[0] == Fraction(11, 3)


def test_thousands_of_small_blocks():
    # In each stage the walk loops, then goes on with odds 9 to 1.
    stages = 3000
    edges = [("lost", "lost"), ((stages, 0), (stages, 0))]
    for i in range(stages):
        edges += [((i, 0), (i, 1)), ((i, 1), (i, 0), 5), ((i, 1), (i + 1, 0), 9), ((i, 1), "lost")]
    values = reach_probabilities(ew.Graph.from_edges(edges), (stages, 0))
    assert values[0, 0] == Fraction(9, 10) ** stages


def test_gamblers_ruin_with_drift():
    n = 1500
    graph = ew.Graph.from_edges((i, i + d, 2 + d) for i in range(1, n) for d in (-1, 1))
    values = escape_probabilities(graph.absorb_sinks(), 0, n)
    assert all(values[i] == Fraction(3 ** (n - i) - 1, 3**n - 1) for i in (1, 700, n - 1))


def test_large_block_is_harmonic():
    graph = ew.family("permutations:400,4,2")
    values = escape_probabilities(graph, [0, 1], 2)
    means = dict.fromkeys(graph.vertices, 0)
    for s, t, weight in graph.edges():
        means[s] += weight * values[t] / 4
    assert values == means | {0: 1, 1: 1, 2: 0}


def test_a_system_too_large_is_refused():
    with ew.limits(memory=10**6), pytest.raises(LimitError, match="order 998"):
        escape_probabilities(ew.family("permutations:1000,4,0"), 0, 1)


def test_a_tuple_that_is_a_vertex_is_that_vertex():
    graph = ew.Graph.from_edges([(0, 1), (1, (0, 1)), ((0, 1), "ab")], directed=False)
    assert escape_probabilities(graph, (0, 1), 0)[1] == Fraction(1, 2)
    assert escape_probabilities(graph, (1, 0), "ab")[0, 1] == Fraction(1, 2)
    assert escape_probabilities(graph, iter([0]), {"ab"})[1] == Fraction(2, 3)


def test_triangle():
    triangle = ew.family("cycle:3")
    assert effective_resistance(triangle, 0, 1) == Fraction(2, 3)
    assert commute_time(triangle, 0, 1) == 4
    assert effective_resistance(triangle, 1, 1) == commute_time(triangle, 1, 1) == 0


def test_every_resistance_in_k12():
    graph = ew.family("complete:12")
    values = {effective_resistance(graph, u, v) for u, v in combinations(range(12), 2)}
    assert values == {Fraction(1, 6)}


def test_resistance_and_commute_time_in_the_karate_club():
    graph, resistance = ew.family("karate"), Fraction(177097939639, 697779101291)
    assert effective_resistance(graph, 1, 34) == resistance
    assert commute_time(graph, 1, 34) == 2 * 78 * resistance


def test_between_components_is_infinite():
    graph = ew.Graph.from_edges([(0, 1), (2, 3), (3, 4)], directed=False)
    assert effective_resistance(graph, 0, 2) is inf
    assert commute_time(graph, 0, 2) is inf
    assert effective_resistance(graph, 2, 4) == 2


def test_weights_are_conductances():
    edges = [("a", "b", 2), ("b", "c", "1/3"), ("a", "c", 5), ("b", "b", 7), ("c", "d", 1)]
    graph = ew.Graph.from_edges(edges, directed=False, vertices="abcde")
    assert effective_resistance(graph, "a", "c") == 1 / (5 + 1 / (Fraction(1, 2) + 3))
    assert effective_resistance(graph, "a", "e") == effective_resistance(graph, "e", "a") == inf


def test_resistance_across_a_hypercube():
    # The layers are equipotential, and 7·C(6, k) edges join layer k to the next.
    expected = sum(Fraction(1, 7 * count) for count in (1, 6, 15, 20, 15, 6, 1))
    assert effective_resistance(nx.hypercube_graph(7), (0,) * 7, (1,) * 7) == expected


def test_one_way_commute_is_infinite():
    assert commute_time(ew.Graph.from_edges([(0, 1), (1, 1)]), 0, 1) is inf


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda g: escape_probabilities(g, [0, 1], 1), InputError, "vertex 1 is both"),
        (lambda g: escape_probabilities(g, [], 1), InputError, "target must hold"),
        (lambda g: escape_probabilities(g, 0, "12"), UnknownVertexError, "no vertex '12'"),
        (lambda g: hitting_times(g, [0, 7]), UnknownVertexError, "no vertex 7"),
        (lambda g: commute_time(g, [0], 1), UnknownVertexError, "no vertex"),
        (lambda g: effective_resistance(g, 0, 1), InputError, "undirected graph, but 0 → 1"),
        (lambda _: effective_resistance(graph_of([["1/2"]]), 0, 0), InputError, "0 leaks"),
        (lambda _: reach_probabilities(ew.Graph.from_edges([(0, 1)]), 0), SinkError, "vertex 1"),
    ],
)
def test_bad_arguments(call, error, text):
    with pytest.raises(error, match=text):
        call(ew.family("dicycle:3"))
