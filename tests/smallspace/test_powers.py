from fractions import Fraction

import networkx as nx
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from exactwalk import Graph, Matrix, family, limits
from exactwalk.errors import InputError, LimitError, SinkError, UnknownVertexError
from exactwalk.smallspace import (
    PowerOracle,
    SaksZhou,
    Sampling,
    estimate_entry,
    estimate_power,
    weak_power,
)
from tests.smallspace.reference import power, substochastic, table

W = [[Fraction(3, 4), Fraction(1, 3)], [Fraction(1, 4), Fraction(2, 3)]]
METHODS = [Sampling(1), Sampling(64, 5), SaksZhou(2), SaksZhou(8, 2, seeds=2)]


@given(
    st.integers(1, 4),
    st.integers(0, 10**6),
    st.integers(0, 12),
    st.sampled_from(METHODS),
    st.sampled_from([10, 1, Fraction(1, 7), Fraction(1, 1000), Fraction(1, 10**9)]),
)
def test_the_bound_holds_however_poor_the_estimate(n, seed, steps, method, epsilon):
    w = substochastic(n, seed)
    estimate = estimate_power(w, steps, epsilon, method=method)
    assert (estimate.value - Matrix(power(w, steps))).one_norm() <= estimate.error_bound <= epsilon
    assert estimate.iterations <= steps


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("epsilon", [Fraction(100), Fraction(1, 10), Fraction(1, 10**9)])
def test_long_denominators_are_cut_at_a_cost_that_the_bound_includes(method, epsilon):
    p, q = Fraction(3**99, 3**100 + 1), Fraction(5**99, 5**100 - 1)
    w = [[p, q], [1 - p, 1 - q]]
    estimate = estimate_power(w, 3, epsilon, method=method)
    assert (estimate.value - Matrix(power(w, 3))).one_norm() <= estimate.error_bound <= epsilon
    assert estimate.value[0, 0].denominator.bit_length() < 300
    assert estimate_power(w, 3, "1e-1000", method=method).value.tolist() == power(w, 3)


def test_rows_may_be_the_sources():
    rows = Matrix([["1/2", "1/2", 0], ["9/10", 0, "1/10"], [1, 0, 0]])
    estimate = estimate_power(rows, 40, "1e-6")
    error = estimate.value - Matrix(power(rows.tolist(), 40))
    assert 0 < error.infinity_norm() <= estimate.error_bound <= Fraction(1, 10**6)
    method = Sampling(10)
    assert table(PowerOracle(rows, 2, method)) == weak_power(rows, 2, method).value.tolist()
    assert weak_power(rows, 2, method).value == weak_power(rows.T, 2, method).value.T


@pytest.mark.parametrize("method", METHODS)
def test_as_many_iterations_as_steps_give_the_exact_power(method):
    estimate = estimate_power(W, 6, "1e-1000", method=method)
    assert (estimate.value.tolist(), estimate.error_bound) == (power(W, 6), 0)
    assert estimate.iterations <= 6


@pytest.mark.parametrize(
    ("method", "most"), [("sampled", 16), ("saks-zhou", 6), (SaksZhou(6, 1, seeds=None), 30)]
)
def test_the_estimate_does_the_work(method, most):
    estimate = estimate_power(W, 200, "1e-12", method=method)
    # The eigenvalues are 1 and 5/12, and the stationary distribution is (4/7, 3/7).
    exact = Fraction(4, 7) + Fraction(3, 7) * Fraction(5, 12) ** 200
    assert 0 < abs(estimate.value[0, 0] - exact) <= estimate.error_bound <= Fraction(1, 10**12)
    assert estimate.iterations <= most


def test_without_an_estimate_every_step_is_needed():
    # Two bits cut all entries of 1/5 to zero, which leaves the preconditioner I.
    assert estimate_power(Matrix.uniform(5), 30, "1e-3", method=SaksZhou(2)).iterations == 30


def test_the_blocks_are_those_of_the_dense_lift():
    k, method = 5, Sampling(16, 2)
    estimate = estimate_power(W, k, "1/100", method=method)
    path = sympy.Matrix(k + 1, k + 1, lambda i, j: int(i == j + 1))
    lift = sympy.eye(2 * k + 2) - sympy.kronecker_product(path, sympy.Matrix(W))
    weak = sympy.zeros(2 * k + 2)
    for i in range(k + 1):
        weak += sympy.kronecker_product(path**i, weak_power(W, i, method).value.to_sympy())
    iterate, error = weak, sympy.eye(2 * k + 2) - weak * lift
    for _ in range(estimate.iterations):
        iterate = weak + error * iterate
    assert 0 < estimate.iterations < k
    assert iterate[2 * k :, :2] == estimate.value.to_sympy()
    norm = (sympy.eye(2 * k + 2) - lift * iterate).norm(1)
    assert norm <= sympy.Rational(str(estimate.error_bound)) <= norm * sympy.Rational(101, 100)


@pytest.mark.parametrize(
    ("method", "epsilon"), [(Sampling(16, 1), "1/8"), (SaksZhou(3, 1, seeds=1), "1/8")]
)
def test_the_oracle_gives_the_same_iterate(method, epsilon):
    estimate = estimate_power(W, 3, epsilon, method=method)
    assert 0 < estimate.iterations < 3
    oracle = PowerOracle(W, 3, method, iterations=estimate.iterations)
    assert table(oracle) == estimate.value.tolist()


@pytest.mark.parametrize("method", ["sampled", "saks-zhou"])
def test_an_entry_of_a_labelled_chain_that_is_not_eulerian(method):
    rows = [[0, "1/3", "2/3", 0], ["1/7", "1/2", 0, 0], [0, "1/5", "4/5", 0], [1, 0, 0, 0]]
    graph = Graph.from_matrix(rows, "rows", vertices="abcd", substochastic=True)
    exact = power([[Fraction(p) for p in row] for row in rows], 25)
    estimate = estimate_entry(graph, "b", "c", 25, "1e-9", method=method, seed=4)
    assert abs(estimate.value - exact[1][2]) <= estimate.error_bound <= Fraction(1, 10**9)
    assert estimate_entry(graph, "b", "d", 25, method=method).value == 0
    assert estimate_entry(graph, "d", "d", 0, method=method).value == 1


def test_only_the_vertices_within_reach_matter():
    estimate = estimate_entry(family("cycle:20000"), 0, 2, 10)
    assert abs(estimate.value - Fraction(210, 1024)) <= estimate.error_bound
    assert estimate_entry(family("cycle:50"), 0, 4, 4, "1e-30").value == Fraction(1, 16)


def test_a_probability_stays_between_zero_and_one():
    coin = Graph.from_matrix([["1/2", "1/2"], [0, 1]], "rows")
    for seed in range(10):
        for target in (0, 1):
            method = Sampling(4, seed)
            assert 0 <= estimate_entry(coin, 0, target, 12, "1/2", method=method).value <= 1


def test_the_seed_changes_the_estimate():
    graph = family("complete:4")
    assert len({estimate_entry(graph, 0, 1, 20, "1e-3", seed=s).value for s in (0, 0, 1)}) == 2


def test_a_graph_stands_for_its_transition_matrix():
    expected = Matrix([["1/2", 0, "1/2"], [0, 1, 0], ["1/2", 0, "1/2"]])
    assert estimate_power(nx.path_graph(3), 2).value == expected


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: estimate_power([[1, 1], [1, 0]], 2), InputError, "column sums to 2 and a row"),
        (lambda: estimate_power([[0, -1], [0, 0]], 2), InputError, r"entry \(0, 1\) is -1"),
        (lambda: estimate_power([[1, 0]], 2), InputError, "square"),
        (lambda: estimate_power([[0.5j]], 2), InputError, "real"),
        (lambda: estimate_power(W, -1), InputError, "steps"),
        (lambda: estimate_power(W, 2, 0), InputError, "epsilon"),
        (lambda: estimate_power(W, 2, method="nisan"), InputError, "method must be one of"),
        (lambda: PowerOracle(W, 2, iterations=-1), InputError, "iterations"),
        (lambda: estimate_power(Graph.from_edges([(0, 1)]), 2), SinkError, "vertex 1"),
        (lambda: estimate_entry(family("cycle:3"), 0, 9, 2), UnknownVertexError, "no vertex 9"),
        (lambda: estimate_power(W, 10**7), LimitError, "--limit seconds=N"),
        (lambda: estimate_power(W, 10**400, method="saks-zhou"), LimitError, "would take"),
        (lambda: weak_power(W, 10**400), LimitError, "would take"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_run_that_turns_out_not_to_contract_is_refused_early():
    with limits(seconds=5), pytest.raises(LimitError, match="2000 steps on 2 vertices"):
        estimate_power(W, 2000, method=Sampling(1))


def test_a_long_saks_zhou_walk_is_refused_before_any_estimate_is_made(monkeypatch):
    monkeypatch.setattr(SaksZhou, "_series", None)
    with pytest.raises(LimitError, match="20000 steps"):
        estimate_entry(family("karate"), 1, 2, 20_000, method=SaksZhou(6))
