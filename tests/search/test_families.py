"""The enumerations against published counts, and against Burnside's lemma by brute force."""

import itertools
from fractions import Fraction
from math import factorial

import networkx as nx
import pytest

from exactwalk import Graph, Matrix, family
from exactwalk.errors import InputError
from exactwalk.search import (
    complexity,
    digraphs,
    doubly_stochastic_matrices,
    eulerian_digraphs,
    gaussian_matrices,
    labellings,
    listed,
    pairs,
    product,
    rational_matrices,
    regular_digraphs,
    seeded,
    substochastic_matrices,
    undirected_graphs,
)


def tables(n, values, keep=lambda t: True):
    rows = list(itertools.product(values, repeat=n))
    return [t for t in itertools.product(rows, repeat=n) if keep(t)]


def orbits(n, *lists):
    """The number of tuples with one table from each list, up to renaming all at once."""
    total = 0
    for p in itertools.permutations(range(n)):
        fixed = 1
        for each in lists:
            fixed *= sum(t == tuple(tuple(t[i][j] for j in p) for i in p) for t in each)
        total += fixed
    return Fraction(total, factorial(n))


def columns(t):
    return list(zip(*t, strict=True))


def sums_to(d):
    return lambda t: {*map(sum, t), *map(sum, columns(t))} == {d}


@pytest.mark.parametrize(
    ("make", "counts"),
    [
        (lambda n: regular_digraphs([n], 1), [1, 2, 3, 5, 7, 11, 15]),  # partitions
        (lambda n: regular_digraphs([n], 2), [1, 3, 8, 25, 85, 397]),
        (lambda n: eulerian_digraphs([n], loops=False, connected=True), [0, 1, 3, 12, 90]),
        (lambda n: digraphs([n], loops=False, sinks=True), [1, 3, 16, 218]),
        (lambda n: digraphs([n], loops=False, sinks=True, connected=True), [1, 1, 5, 83]),
        (lambda n: digraphs([n], sinks=True), [2, 10, 104]),  # binary relations
        (
            lambda n: undirected_graphs(
                [2 * n], degree=3, max_weight=1, loops=False, connected=True
            ),
            [0, 1, 2, 5, 19],
        ),
    ],
)
def test_known_counts(make, counts):
    assert [len(make(n)) for n in range(1, len(counts) + 1)] == counts


def test_undirected_graphs_are_the_atlas():
    def invariant(g):
        return len(g), tuple(sorted((d, nx.triangles(g, v)) for v, d in g.degree))

    atlas = {}
    for g in nx.graph_atlas_g()[1:209]:
        atlas.setdefault(invariant(g), []).append(g)
    for g in undirected_graphs(6, loops=False, sinks=True):
        candidates = atlas[invariant(g.to_networkx())]
        candidates.remove(next(h for h in candidates if nx.is_isomorphic(h, g.to_networkx())))
    assert not any(atlas.values())


def is_eulerian(t):
    return list(map(sum, t)) == list(map(sum, columns(t))) and all(map(any, t))


def is_symmetric(t):
    return list(t) == columns(t)


def is_hermitian(t):
    return list(t) == [tuple(x.conjugate() for x in column) for column in columns(t)]


UNITS = [complex(a, b) for a in (-1, 0, 1) for b in (-1, 0, 1)]


@pytest.mark.parametrize(
    ("found", "n", "values", "keep"),
    [
        (eulerian_digraphs([3], max_weight=2), 3, range(3), is_eulerian),
        (regular_digraphs([3], 3, max_weight=2), 3, range(3), sums_to(3)),
        (undirected_graphs([3], max_weight=2, sinks=True), 3, range(3), is_symmetric),
        (doubly_stochastic_matrices([3], 2), 3, range(3), sums_to(2)),
        (substochastic_matrices([3], 2), 3, range(3), lambda t: max(map(sum, t)) <= 2),
        (rational_matrices([3], limit=4000), 3, range(-1, 2), lambda t: True),
        (rational_matrices([3], 5, symmetric=True), 3, range(-1, 2), is_symmetric),
        (gaussian_matrices([2], limit=4000), 2, UNITS, lambda t: True),
        (gaussian_matrices([2], 2, hermitian=True), 2, UNITS, is_hermitian),
    ],
)
def test_counts_by_burnside(found, n, values, keep):
    assert len(found) == orbits(n, tables(n, values, keep))
    assert found.exhaustive_sizes == (n,)


def test_pairs_are_counted_up_to_one_renaming():
    one, two = (tables(3, range(3), sums_to(d)) for d in (1, 2))
    assert len(pairs(regular_digraphs([3], 2), regular_digraphs([3], 1))) == orbits(3, two, one)
    assert len(pairs(doubly_stochastic_matrices([3], 2))) == orbits(3, two, two)
    triples = pairs(pairs(regular_digraphs([3], 1)), regular_digraphs([3], 2))
    assert len(triples) == orbits(3, one, one, two)


def test_labellings_by_burnside():
    # A renaming fixes the bijections that commute with it: (3,3), (2,2,1,1) and 1⁶ on six ends.
    assert len(labellings([3], 2)) == (720 + 3 * (2**2 * 2 * 2) + 2 * (3**2 * 2)) // 6
    assert {r.graph().is_regular() for r in labellings(5, 3, limit=10)} == {True}


LARGE = [
    (lambda **k: regular_digraphs([14], 3, loops=False, **k), Graph.is_regular),
    (lambda **k: eulerian_digraphs([9], max_weight=4, **k), Graph.is_eulerian),
    (
        lambda **k: undirected_graphs([9], degree=4, **k),
        lambda g: g.is_symmetric() & g.is_regular(),
    ),
    (lambda **k: digraphs([7], connected=True, **k), lambda g: len(g.components()) == 1),
    (lambda **k: gaussian_matrices([4], 3, hermitian=True, **k), Matrix.is_hermitian),
    (lambda **k: substochastic_matrices([5], 6, **k), lambda m: m.one_norm() <= 1),
    (lambda **k: doubly_stochastic_matrices([6], 5, **k), lambda m: m.infinity_norm() == 1),
]


@pytest.mark.parametrize(("make", "has_property"), LARGE)
def test_large_sizes_are_seeded(make, has_property):
    found = make(limit=12)
    assert (len(set(found)), found.exhaustive_sizes) == (12, ())
    assert all(has_property(x) and x in found for x in found)
    assert list(found) == list(make(limit=12)) == sorted(found, key=complexity)
    assert list(found) != list(make(limit=12, seed=1))


def test_a_limit_that_is_just_enough_is_exhaustive():
    assert regular_digraphs(4, 2, limit=25).exhaustive_sizes == (1, 2, 3, 4)
    assert regular_digraphs(4, 2, limit=24).exhaustive_sizes == (1, 2, 3)


def test_membership():
    regular = regular_digraphs(5, 2, loops=False)
    halves = Graph.from_matrix([[0, "1/2", "3/2"], ["3/2", 0, "1/2"], ["1/2", "3/2", 0]], "rows")
    assert family("cycle:5") in regular
    for other in (family("cycle:6"), family("dicycle:5"), halves, Matrix.identity(2), "text"):
        assert other not in regular
    assert Matrix([["1/3"]]) not in rational_matrices(1, 2)
    assert (family("cycle:3"), family("cycle:4")) not in pairs(regular)


def test_products_come_by_size_and_are_complete():
    a, b = regular_digraphs(3, 1), undirected_graphs(2)
    found = list(product(a, b, listed("xy")))
    assert sorted(map(repr, found)) == sorted(map(repr, itertools.product(a, b, "xy")))
    assert len(set(found)) == len(found)
    sizes = [max(len(g), len(h)) for g, h, _ in found]
    assert sizes == sorted(sizes)
    assert set(product(a, b, listed("xy"), limit=3)) < set(found)


def test_sums_filters_and_own_families():
    both = regular_digraphs(2, 1) + regular_digraphs(2, 2)
    assert [len(g) for g in both] == [1, 1, 2, 2, 2, 2, 2]
    connected = both.where(lambda g: len(g.components()) == 1, "connected")
    assert len(connected) == 5
    assert Graph.from_edges([(0, 0), (1, 1)]) not in connected
    assert sorted(seeded(lambda random, n: (n, random.choice("ab")), 2, limit=5)) == [
        (n, x) for n in (1, 2) for x in "ab"
    ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: regular_digraphs(0, 2), "sizes must be at least 1"),
        (lambda: regular_digraphs([], 2), "at least one size"),
        (lambda: regular_digraphs(3, 1.5), "degree must be an integer"),
        (lambda: digraphs(3, limit=0), "limit must be at least 1"),
        (lambda: gaussian_matrices(2, 0), "denominator must be at least 1"),
        (lambda: product([1, 2]), "expected a family"),
        (lambda: pairs(digraphs([2]), digraphs([3])), "a size in common"),
        (lambda: listed([]), "one or more values"),
        (lambda: listed([1, (2, 3)]), "one length"),
        (lambda: digraphs(2) + pairs(digraphs(2)), "same number of arguments"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
