import random
from dataclasses import replace

import pytest
from gmpy2 import mpq

import exactwalk as ew
from exactwalk import Matrix
from exactwalk.certification import chain_checks, lift_checks, verify, write_certificate
from exactwalk.certification.pipeline import check_runs
from exactwalk.errors import InputError
from exactwalk.solver import Chain, LiftFactorization, lift, squaring_chain
from exactwalk.solver.approximate import ChainOptions, solve_components
from tests.plain import eulerian, symbolic, sympy_laplacian

GRAPH, EPSILON = ew.family("cycle:4"), mpq(1, 10**6)
NUDGE = Matrix([[1, -1, 0, 0], [-1, 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]])


@pytest.fixture
def run():
    options = ChainOptions()
    return solve_components(
        GRAPH, EPSILON, "random-walk", "derandomized", options, keep_iterates=True
    )[0]


def failures(run):
    report = check_runs(GRAPH, EPSILON, "random-walk", [run])
    failed = [check.statement for check in report.checks if not check.holds]
    assert bool(report) == (not failed)
    return " | ".join(failed)


def with_level(run, index, matrix):
    levels = list(run.chain.levels)
    levels[index] = replace(levels[index], matrix=matrix)
    return replace(run, chain=replace(run.chain, levels=tuple(levels)))


@pytest.mark.parametrize(
    "graph",
    [
        ew.family("dicycle:4"),
        eulerian(random.Random(1), 4),
        ew.Graph.from_edges([(0, 2), (1, 3, "1/2"), (3, 3)], directed=False, vertices=range(5)),
        ew.family("path:1"),
    ],
    ids=["periodic", "irregular", "disconnected", "one vertex"],
)
@pytest.mark.parametrize("laplacian", ["random-walk", "combinatorial"])
def test_every_kind_of_eulerian_graph_is_certified(graph, laplacian, tmp_path):
    report = ew.certify(graph, EPSILON, laplacian=laplacian)
    assert report
    error = report.value.to_sympy() - sympy_laplacian(graph, laplacian).pinv()
    assert max(map(abs, error)) <= symbolic(report.error_bound) <= symbolic(EPSILON)
    write_certificate(report, tmp_path / "c.json")
    assert verify(tmp_path / "c.json")


def test_an_honest_run_passes_with_nothing_skipped(run):
    assert not failures(run)
    assert not check_runs(GRAPH, EPSILON, "random-walk", [run]).skipped


def test_checks_that_do_not_run_are_never_counted_as_passed(monkeypatch):
    everything = ew.certify(GRAPH, EPSILON)
    monkeypatch.setattr(lift_checks, "_DENSE_ORDER", 0)
    monkeypatch.setattr(lift_checks, "_MOST_BLOCKS", 0)
    report = ew.certify(GRAPH, EPSILON)
    assert [check.holds for check in report.skipped] == [None] * 5
    assert len(report.checks) == len(everything.checks) - 5


def test_a_level_that_was_not_squared_is_caught(run):
    failed = failures(with_level(run, 1, run.chain.matrices[1]))
    assert "Theorem 5.9: W2 ≈ W1²" in failed
    assert "Lemma 7.6: λ(W2)" in failed


def test_a_level_that_gains_a_period_is_caught(run):
    assert "Lemma 4.2: W1" in failures(with_level(run, 0, GRAPH.transition_matrix()))


def test_a_level_that_is_not_stochastic_is_caught(run):
    assert "Section 7.2" in failures(with_level(run, 0, run.chain.matrices[1] * "0.999"))


def test_a_chain_that_stops_early_is_caught(run):
    short = replace(run, chain=replace(run.chain, levels=run.chain.levels[:1]))
    assert "Lemma 5.2" in failures(short)


def test_a_wrong_preconditioner_is_caught(run, monkeypatch):
    real = Chain.preconditioner
    monkeypatch.setattr(Chain, "preconditioner", lambda chain: real(chain) * 3)
    failed = failures(run)
    assert "Contraction" in failed
    assert "Lemma 6.4" in failed


def test_wrong_factors_are_caught(run, monkeypatch):
    monkeypatch.setattr(LiftFactorization, "y", LiftFactorization.y_inverse)
    failed = failures(run)
    assert all(name in failed for name in ["one LU step", "stated inverse", "Lemma D.2", "6.6"])


def test_a_wrong_cycle_or_norm_is_caught(run, monkeypatch):
    monkeypatch.setattr(lift, "_cycled_back", lambda blocks: blocks)
    monkeypatch.setattr(lift, "_cycled", lambda blocks: blocks)
    assert "L⁽⁰⁾ is I − C ⊗ W0" in failures(run)


@pytest.mark.parametrize("honest_residual", [False, True])
def test_a_corrupted_richardson_step_is_caught(run, honest_residual):
    iterates = list(run.iterates)
    matrix = iterates[3].matrix + NUDGE / (10 if honest_residual else 10**50)
    iterates[3] = replace(iterates[3], matrix=matrix)
    if honest_residual:
        iterates[3] = replace(
            iterates[3], residual=run.chain.projector() - matrix @ run.chain.laplacian()
        )
    assert (
        failures(replace(run, iterates=tuple(iterates))) == "Lemma 6.2: step 3 has ‖Π − P3·L‖ ≤ α^4"
    )


def test_a_wrong_result_or_bound_is_caught_and_gets_no_certificate(run, tmp_path):
    for change in ({"value": run.estimate.value + NUDGE * EPSILON * 2}, {"error_bound": 0}):
        wrong = replace(run, estimate=replace(run.estimate, **change))
        assert failures(wrong).startswith("Theorem 7.1")
    with pytest.raises(InputError, match="a check failed"):
        write_certificate(check_runs(GRAPH, EPSILON, "random-walk", [wrong]), tmp_path / "c.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("excess", "holds"), [(0, True), (mpq(1, 10**30), False)])
def test_lemma_7_6_is_checked_as_printed(excess, holds):
    # λ(W0) = 3/4 and μ = 1/4, so λ(W1) may be 1 − (7/16)(3/4) = 43/64 and no more.
    chain = squaring_chain(ew.family("path:2"), depth=1)
    uniform = Matrix.uniform(2)
    level = replace(chain.levels[0], matrix=uniform + chain.projector() * (mpq(43, 64) + excess))
    assert chain_checks._check_expansion(1, chain.matrices[0], level).holds is holds


def test_a_barely_contracting_run_is_no_failure():
    graph = ew.Graph.from_edges([(0, 1), (1, 2, 10_000)], directed=False)
    assert ew.certify(graph, 10_000, depth=2)
