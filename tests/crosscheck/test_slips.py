import numpy as np
import pytest
from numpy.linalg import matrix_power

from exactwalk import family
from exactwalk.crosscheck import judge
from tests.crosscheck import reference as ref
from tests.crosscheck.reference import DIGRAPH, NETWORK, graph_of

G, N, P = graph_of(DIGRAPH), graph_of(NETWORK), ref.transition(DIGRAPH)
L, C, CN = ref.random_walk(DIGRAPH), ref.combinatorial(DIGRAPH), ref.combinatorial(NETWORK)
LAZY, PI, R = (np.eye(4) + P) / 2, ref.gth(P), ref.resistances(ref.pinv(CN))
ROOTS = np.diag(NETWORK.sum(axis=1) ** -0.5)
INVERTED = np.divide(1, NETWORK, out=np.zeros((4, 4)), where=NETWORK > 0)
GROUNDED = np.pad(np.linalg.inv(CN[:3, :3]), (0, 1))
H, B = ref.hitting(P, [3]), L @ np.array([0.0, 1, 5, 2])

PINV = {"orientation": "rows"}
COMB = {**PINV, "laplacian": "combinatorial"}
POWER, SOLVE, TO_D = {**PINV, "steps": 3}, {**PINV, "rhs": B}, {"target": "d"}


def truncated(matrix, rank):
    u, sigma, vt = np.linalg.svd(matrix)
    return (vt[:rank].T / sigma[:rank]) @ u[:, :rank].T


PLANTED = [
    ("transposed", "pinv", G, ref.pinv(L).T, PINV),
    ("transposed", "power", G, matrix_power(P, 3).T, POWER),
    ("transposed", "power", G, matrix_power(ref.transition(DIGRAPH.T), 3), POWER),
    ("transposed", "stationary", G, np.full(4, 0.25), {}),
    ("transposed", "solve", G, ref.pinv(L.T) @ B, SOLVE),
    ("transposed", "hitting", G, ref.hitting(ref.transition(DIGRAPH.T), [3]), TO_D),
    ("other-laplacian", "pinv", G, ref.pinv(C), PINV),
    ("other-laplacian", "pinv", G, ref.pinv(L), COMB),
    ("other-laplacian", "pinv", N, ref.pinv(ROOTS @ CN @ ROOTS), PINV),
    ("other-laplacian", "solve", G, ref.pinv(C) @ B, SOLVE),
    ("other-laplacian", "resistance", N, ref.resistances(ref.pinv(ref.random_walk(NETWORK))), {}),
    ("other-laplacian transposed", "pinv", G, ref.pinv(C).T, PINV),
    ("scale", "pinv", G, 3.7 * ref.pinv(L), PINV),
    ("scale", "pinv", G, -ref.pinv(L), PINV),
    ("scale", "resistance", N, NETWORK.sum() * R, {}),
    ("scale", "stationary", G, -PI / np.linalg.norm(PI), {}),
    ("scale", "solve", G, 3 * ref.pinv(L) @ B + 7, SOLVE),
    ("scale transposed", "pinv", G, 3 * ref.pinv(L).T, PINV),
    ("off-by-one", "power", G, matrix_power(P, 2), POWER),
    ("off-by-one", "power", G, matrix_power(P, 4), POWER),
    ("off-by-one transposed", "power", G, matrix_power(P, 4).T, POWER),
    ("off-by-one", "hitting", G, H + 1, TO_D),
    ("off-by-one", "hitting", G, np.where(H == 0, 1 / PI, H), TO_D),
    ("lazy", "power", G, matrix_power(LAZY, 3), POWER),
    ("lazy scale", "pinv", G, ref.pinv(np.eye(4) - LAZY), PINV),
    ("lazy scale", "hitting", G, ref.hitting(LAZY, [3]), TO_D),
    ("kernel-shift", "pinv", N, np.linalg.inv(CN + 0.25), COMB),
    ("kernel-shift", "pinv", N, GROUNDED, COMB),
    ("kernel-shift", "pinv", G, np.linalg.inv(L + PI) - PI, PINV),
    ("cutoff-dropped", "pinv", G, truncated(L, 2), PINV),
    ("cutoff-dropped", "pinv", N, truncated(CN, 1), COMB),
    ("cutoff-dropped", "resistance", N, ref.resistances(truncated(CN, 2)), {}),
    ("cutoff-dropped", "solve", G, truncated(L, 2) @ B, SOLVE),
    ("cutoff-kept", "pinv", G, ref.pinv(L) + 1e15 * np.outer(np.ones(4), PI), PINV),
    ("unweighted", "stationary", G, ref.gth(ref.transition(1.0 * (DIGRAPH > 0))), {}),
    (
        "inverted-weights",
        "resistance",
        N,
        ref.resistances(ref.pinv(ref.combinatorial(INVERTED))),
        {},
    ),
    ("square-root", "resistance", N, np.sqrt(R), {}),
    ("exchanged", "escape", G, ref.escape(P, [0], [3]), {"target": "d", "avoid": "a"}),
    ("vertex-order", "stationary", graph_of(DIGRAPH, [3, 1, 2, 0]), PI[[3, 1, 2, 0]], {}),
]


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize(("names", "quantity", "graph", "result", "options"), PLANTED)
def test_a_planted_slip_is_named(names, quantity, graph, result, options, dtype):
    verdict = judge(quantity, graph, result.astype(dtype), **options)
    assert (verdict.holds, verdict.slips) == (False, tuple(names.split()))
    assert verdict.diagnosis in str(verdict)


@pytest.mark.parametrize(("names", "quantity", "graph", "result", "options"), PLANTED)
def test_a_slip_that_does_not_explain_all_is_not_named(names, quantity, graph, result, options):
    noise = np.random.default_rng(1).uniform(-0.01, 0.01, result.shape)
    verdict = judge(quantity, graph, result + noise * abs(result).max(), **options)
    assert (verdict.holds, verdict.slips, verdict.diagnosis) == (False, (), None)


def test_a_slip_that_the_right_answer_equals_is_not_named():
    # Symmetric and long mixed: the transpose and the next power are both all but the answer.
    verdict = judge(
        "power", family("complete:5"), np.full((5, 5), 0.2), **PINV, steps=60, tolerance=0
    )
    assert (verdict.holds, verdict.diagnosis) == (False, None)


def test_one_number_is_not_called_a_multiple_of_another():
    assert judge("kemeny", family("cycle:3"), 1.7).diagnosis is None
    assert judge("kemeny", family("cycle:3"), 7 / 3).slips == ("off-by-one",)


def test_a_factor_is_given_with_its_likely_cause():
    assert "22 times the answer (the volume" in judge("resistance", N, 22 * R).diagnosis
    assert "Euclidean length 1" in judge("stationary", G, PI / np.linalg.norm(PI)).diagnosis
    assert "37/10 times" in judge("stationary", G, 3.7 * PI).diagnosis


@pytest.mark.parametrize(
    ("result", "remark"),
    [
        (R.astype("float32").astype(float), "float32"),
        (R.round(6), "rounded to about 1e-6"),
        (ref.resistances(ref.pinv(CN) + 2.0**42), "huge numbers cancelled"),
    ],
)
def test_lost_digits_are_remarked_on(result, remark):
    verdict = judge("resistance", N, result)
    assert verdict.diagnosis is None
    assert remark in verdict.notes[0]


def test_noise_gets_no_remark():
    verdict = judge("resistance", N, R + np.random.default_rng(2).uniform(0, 1e-6, (4, 4)))
    assert verdict.notes == (
        "the result has no labels, so its order was taken to be 'a', 'b', 'c', 'd'",
    )


def test_a_huge_entry_is_not_taken_for_a_shifted_solution_of_another_system():
    chain = graph_of([[1, 1, 0], [1, 0, 1], [0, 0, 1]], range(3))
    assert judge("solve", chain, [5, 9, 1e300], rhs=[1, 2, 0], **PINV).diagnosis is None


@pytest.mark.parametrize(
    "slipped",
    [2 * ref.pinv(L) @ B, truncated(L, 2) @ B],
    ids=["lazy", "cutoff-dropped"],
)
def test_a_shift_along_the_kernel_does_not_widen_a_match(slipped):
    assert judge("solve", G, slipped + 1e6, **SOLVE).slips
    assert not judge("solve", G, slipped + 1e6 + [1e-3, 0, 0, 0], **SOLVE).slips


@pytest.mark.parametrize("steps", [300, 301, 302])
@pytest.mark.parametrize("start", [np.full(4, 0.25), np.eye(4)[1]], ids=["uniform", "one vertex"])
def test_power_iteration_on_a_periodic_chain(start, steps):
    weights = np.array([[0, 1, 2, 0], [0, 0, 0, 1], [0, 0, 0, 1], [1, 0, 0, 0]])
    result = start @ matrix_power(ref.transition(weights), steps)
    verdict = judge("stationary", graph_of(weights), result)
    assert verdict.slips == ("periodic",)
    assert verdict.diagnosis.endswith("has period 3")


def test_a_uniform_result_on_a_star_has_two_explanations():
    assert judge("stationary", family("star:3"), [0.25] * 4).slips == ("periodic", "transposed")
