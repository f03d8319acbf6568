import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactwalk import Graph, family
from exactwalk.crosscheck import eulerian_digraphs, sparsifier_epsilon
from exactwalk.errors import InputError

C = np.roll(np.eye(3), 1, axis=1)
REFERENCE = Graph.from_matrix(3 * C + np.eye(3), "rows")
BEST = (4 * math.sqrt(3) + math.sqrt(21)) / 27


def test_exact_weights_need_no_repair():
    report = sparsifier_epsilon(2 * C + np.eye(3), REFERENCE, orientation="rows")
    assert (report.repair_size, report.literal) == (0, report.repaired)
    assert report.literal.exact.to_sympy().n() == pytest.approx(BEST)


def test_rounded_probabilities_have_no_epsilon_until_repaired():
    candidate = (2 * C + np.eye(3)) / 3
    report = sparsifier_epsilon(
        candidate.T, REFERENCE, orientation="columns", values="probabilities"
    )
    assert report.literal.lower == math.inf
    assert "degree of 0" in report.literal.reason
    assert report.repair_size == 1 - 3 * Fraction(1 / 3)
    assert float(report.repaired.upper) == pytest.approx(BEST, abs=1e-11)
    assert str(report).startswith("as given: ε = inf")


def test_the_repair_keeps_a_period_and_symmetry():
    square = family("cycle:4")
    weights = np.array([[0, 0.7, 0, 0.3], [0.7, 0, 0.3, 0], [0, 0.3, 0, 0.7], [0.3, 0, 0.7, 0]])
    report = sparsifier_epsilon(weights, square, orientation="rows", values="probabilities")
    assert (report.graph.period(), report.graph.is_symmetric(), report.added_edges) == (2, True, 0)
    assert float(report.repaired.upper) == pytest.approx(0.4)


def test_a_missing_vertex_needs_a_large_repair():
    report = sparsifier_epsilon(np.diag([1.0, 1, 0]), REFERENCE, orientation="rows")
    assert (report.repair_size, report.added_edges) == (1, 1)


@given(eulerian_digraphs(max_vertices=4), st.sampled_from([1e-15, 1e-3, 2]), st.integers(0, 99))
def test_any_repair_has_the_references_degrees_and_the_stated_size(graph, noise, seed):
    n, random = len(graph), np.random.default_rng(seed)
    p = graph.transition_matrix().to_numpy().T + random.uniform(-noise / n**2 / 9, noise, (n, n))
    options = {"orientation": "rows", "values": "probabilities", "notion": "directed"}
    report = sparsifier_epsilon(p, graph, **options, width="1e-3")
    fixed = report.graph
    assert all(fixed.in_degree(v) == fixed.out_degree(v) == graph.out_degree(v) for v in range(n))
    w = fixed.transition_matrix()
    assert report.repair_size == max(abs(w[t, s] - Fraction(p[s, t])) for s, t in np.ndindex(n, n))


@pytest.mark.parametrize(
    ("candidate", "reference", "message"),
    [
        (np.eye(2), REFERENCE, "2×2 matrix, but the reference has 3 vertices"),
        (np.full((3, 3), math.nan), REFERENCE, r"entry \[0, 0\] of the candidate must be"),
        (np.zeros((3, 3)), REFERENCE, "positive sum"),
        (2 * C - np.eye(3), REFERENCE, "negative entry"),
        (np.eye(2), Graph.from_edges([(0, 1), (1, 1)]), "needs an Eulerian graph"),
    ],
)
def test_refusals(candidate, reference, message):
    with pytest.raises(InputError, match=message):
        sparsifier_epsilon(candidate, reference, orientation="rows")
