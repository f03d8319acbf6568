from fractions import Fraction

import pytest
from gmpy2 import mpq

from exactwalk import Gaussian, Graph, Matrix, family, is_psd
from exactwalk.errors import InputError
from exactwalk.search import complexity, labellings, regular_digraphs, shrink


def test_the_order_is_vertices_then_arcs_then_weights():
    graphs = [
        Graph.from_edges([(0, 0, 100)]),
        Graph.from_edges([(0, 1, 50)]),
        Graph.from_edges([(0, 1), (1, 0)]),
        Graph.from_edges([(0, 1), (1, 0, 2)]),
        Graph.from_edges([(0, 1), (1, 0, "2/3")]),
        family("dicycle:3"),
    ]
    assert sorted(graphs[3:] + graphs[:3], key=complexity) == graphs


def test_labels_and_undirectedness_survive():
    karate = family("karate")
    small = shrink(
        karate,
        lambda g: any(
            sum(g.weight(u, v) > 0 for v in g.vertices if v != u) > 2 for u in g.vertices
        ),
    )
    assert (len(small), small.directed, small.is_symmetric()) == (4, False, True)
    assert [w for _, _, w in small.edges()] == [1, 1, 1]
    assert set(small.vertices) < set(karate.vertices)


def test_a_regular_graph_shrinks_among_regular_graphs():
    def fails(g):
        return g.is_regular() and len(g.components()) == 1 and not g.is_symmetric()

    for g in filter(fails, regular_digraphs([9], 4, limit=4)):
        assert sorted(w for _, _, w in shrink(g, fails).edges()) == [1, 1, 1]


def test_a_weight_shrinks_to_its_threshold():
    g = Graph.from_edges([("a", "b", 10**12 + 7), ("b", "c", "5/7"), ("c", "a")])
    small = shrink(g, lambda h: any(w >= 1000 for _, _, w in h.edges()))
    assert [w for _, _, w in small.edges()] == [1000]


def test_leaks_stay_with_their_vertices():
    chain = Graph.from_matrix([[0, 1, 0], [0, 0, 1], ["1/2", 0, 0]], "rows", substochastic=True)
    small = shrink(
        chain, lambda g: sum(map(g.out_degree, g.vertices)) > sum(map(g.in_degree, g.vertices))
    )
    assert (small.vertices, list(small.edges())) == ((2,), [])


def test_matrices():
    m = Matrix([[5, 1, 0], [1, 2, 7], [0, 7, "3/2"]])
    assert shrink(m, lambda a: a.is_hermitian() and not is_psd(a)) == Matrix([[0, 1], [1, 0]])
    assert shrink(Matrix([[2, "3+5/7i"]]), lambda a: not a.is_real()) == Matrix([[Gaussian(0, 1)]])


def test_the_parts_of_a_tuple_lose_vertices_together():
    def differ(instance):
        g, h, k, _ = instance
        regular = g.is_regular() and h.is_regular() and g.period() and h.period()
        return regular and g.vertices == h.vertices and g.period() != h.period() and k > 4

    g, h, k, note = shrink((family("dicycle:8"), family("complete:8"), 1000, None), differ)
    assert (len(g), len(h), k, note) == (2, 2, 5, None)


@pytest.mark.parametrize("kind", [Fraction, mpq])
def test_numbers_keep_their_type(kind):
    small = shrink(kind(355, 1130), lambda x: 0 < x < 1)
    assert (small, type(small)) == (Fraction(1, 2), kind)


def test_labellings():
    def has_cycle(rotation):
        return any(len(part) > 1 for part in rotation.graph().components())

    for rotation in labellings([6], 2, limit=3):
        assert shrink(rotation, has_cycle).order == 2


def test_no_instance_is_tried_twice_and_none_is_larger():
    seen = []
    start = family("petersen")
    shrink(start, lambda g: seen.append(g) or len(g) > 4)
    assert len(set(map(complexity, seen))) == len(seen)
    assert max(map(complexity, seen)) == complexity(start)


def test_the_start_must_satisfy_the_predicate():
    with pytest.raises(InputError, match="predicate is true"):
        shrink(3, lambda k: k > 3)
