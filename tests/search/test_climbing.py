from fractions import Fraction

import pytest

from exactwalk import search as s
from exactwalk.errors import InputError
from exactwalk.search import assume, at_most, claim, search
from exactwalk.walks import hitting_times


def trace(matrix):
    return sum(matrix[i, i].real for i in range(matrix.shape[0]))


def loops(g):
    return sum(g.weight(v, v) for v in g.vertices)


def test_it_finds_the_lollipop():
    # Brightwell and Winkler: a clique of 5 with a tail of 2 has the longest hitting time on 7
    # vertices. Reaching the tail's root takes 4 steps, and its edges 2·10 + 1 and 2·11 + 1.
    @claim(s.undirected_graphs([7], loops=False, connected=True, limit=5))
    def hits_soon(g):
        return at_most(max(hitting_times(g, [0]).values()), 100)

    result = search(hits_soon, climb=300)
    assert search(hits_soon, maximize=True).best.ratio[0] < Fraction(48, 100)
    assert result.best.ratio[0] == Fraction(48, 100)
    assert (result.status, result.checked, result.climbed) == ("holds", 5, 300)


STOCHASTIC = s.doubly_stochastic_matrices([4], 3, limit=3)


@pytest.mark.parametrize(
    ("family", "value", "greatest"),
    [
        (s.regular_digraphs([5], 2, limit=3), loops, 10),
        (s.regular_digraphs([5], 2, limit=3).where(lambda g: loops(g) < 7, "few loops"), loops, 6),
        (s.eulerian_digraphs([5], max_weight=2, limit=3), loops, 10),
        (s.undirected_graphs([5], degree=3, limit=3), loops, 15),
        (s.digraphs([4], max_weight=3, limit=3), loops, 12),
        (s.labellings([5], 2, limit=3), lambda r: loops(r.graph()), 10),
        (s.substochastic_matrices([3], 5, limit=3), trace, 3),
        (s.gaussian_matrices([3], 2, bound=2, hermitian=True, limit=3), trace, 3),
        (STOCHASTIC + s.rational_matrices([4], 2, limit=1), trace, 4),
        (s.pairs(STOCHASTIC, limit=3), lambda a, b: trace(a) + trace(b), 8),
        (s.product(s.listed([1, 2]), STOCHASTIC), lambda k, a: k * trace(a), 8),
    ],
)
def test_it_reaches_the_evident_maximum_within_the_family(family, value, greatest):
    def bounded(*instance):
        assert (instance if len(instance) > 1 else instance[0]) in family
        return at_most(value(*instance), greatest)

    assert search(claim(family)(bounded), maximize=True).best.ratio[0] < 1
    result = search(claim(family)(bounded), climb=300)
    assert (result.status, result.best.ratio) == ("holds", (1, 1))


def test_a_counterexample_on_the_way_refutes_the_claim():
    @claim(s.regular_digraphs([6], 2, limit=3))
    def few_loops(g):
        assume(loops(g) != 7)
        return at_most(loops(g), 10)

    assert search(few_loops, maximize=True).holds
    result = search(few_loops, climb=200)
    assert result.status == "refuted"
    assert loops(*result.counterexample.instance) == 12


def test_every_seeded_size_is_climbed_and_no_other():
    family = s.regular_digraphs(5, 2, limit=8)
    result = search(claim(family)(lambda g: at_most(loops(g), 10)), climb=10)
    assert (result.seeded_sizes, result.climbed) == ((4, 5), 20)


def test_a_family_without_neighbours_is_left_as_it_is():
    bounded = claim(s.seeded(lambda random, _: random.randrange(9), 1))(lambda k: at_most(k, 8))
    assert search(bounded, climb=10**9) == search(bounded, maximize=True)
    with pytest.raises(InputError, match="climb must be at least 0"):
        search(bounded, climb=-1)
