import numpy as np
import pytest

from exactwalk import Graph
from exactwalk.crosscheck import assert_holds, compare_stages
from exactwalk.errors import InputError
from exactwalk.solver import squaring_chain

GRAPH = Graph.from_edges([("a", "b", 2), ("b", "c", 2), ("c", "a", 2), ("a", "c"), ("c", "a")])
CHAIN = squaring_chain(GRAPH, depth=3, expander_lambda="1/2")
W = [level.to_numpy() for level in CHAIN.matrices]


def cycle(order):
    if order == 1:
        return np.ones((1, 1))
    half, zero = order // 2, np.zeros((order // 2, order // 2))
    return np.block([[zero, cycle(half)], [np.eye(half), zero]])


def floating_solver(levels):
    """The paper's stages from its formulas, in NumPy."""
    n, k = len(levels[0]), len(levels) - 1
    lower, upper = [], []
    for j in range(1, k + 1):
        blocks = 2 ** (k - j)
        half, x, y = blocks * n, np.eye(n << k), np.eye(n << k)
        x[-half:, -2 * half : -half] = -np.kron(np.eye(blocks), levels[j - 1])
        y[-2 * half : -half, -half:] = -np.kron(cycle(blocks), levels[j - 1])
        lower.append(x)
        upper.append(y)
    z = projector = np.eye(n) - 1 / n
    for w in levels[-2::-1]:
        z = projector @ (np.eye(n) + (np.eye(n) + w) @ z @ (np.eye(n) + w)) @ projector / 2
    iterates = [z]
    for _ in range(3):
        iterates.append(iterates[-1] + z @ (projector - (np.eye(n) - levels[0]) @ iterates[-1]))
    stages = {"lower": lower, "upper": upper, "preconditioner": z, "iterates": iterates}
    return {"levels": list(levels), **stages}


def test_a_right_implementation_holds_in_the_solvers_order():
    report = compare_stages(CHAIN, orientation="columns", **floating_solver(W))
    assert_holds(report)
    assert " ".join(report.stages) == "W_0 W_1 W_2 W_3 X_1 Y_1 X_2 Y_2 X_3 Y_3 Z_0 P_0 P_1 P_2 P_3"


def test_rows_transpose_every_stage():
    turned = {name: np.swapaxes(value, -1, -2) for name, value in floating_solver(W).items()}
    assert compare_stages(CHAIN, orientation="rows", **turned)
    report = compare_stages(CHAIN, orientation="columns", **turned)
    assert (report.first_departure, report.stages["W_0"].slips) == ("W_0", ("transposed",))


def test_an_early_fault_is_blamed_and_not_what_follows_from_it():
    report = compare_stages(
        CHAIN, orientation="columns", **floating_solver([W[0], W[1], W[1] @ W[1], W[3]])
    )
    assert (report.first_departure, report.stages["W_2"].slips) == ("W_2", ("true-square",))
    assert [name for name, stage in report.stages.items() if not stage][1:4] == [
        "X_3",
        "Y_3",
        "Z_0",
    ]
    with pytest.raises(AssertionError, match="the first stage that departs is W_2"):
        assert_holds(report)


RIGHT = floating_solver(W)


@pytest.mark.parametrize(
    ("given", "stage", "slip"),
    [
        ({"levels": [GRAPH.transition_matrix()]}, "W_0", "unpadded"),
        ({"levels": [None, W[2]]}, "W_1", "off-by-one"),
        ({"upper": [RIGHT["upper"][0], np.linalg.inv(RIGHT["upper"][1])]}, "Y_2", "inverse"),
        ({"preconditioner": 8 * RIGHT["preconditioner"]}, "Z_0", "scale"),
        ({"preconditioner": RIGHT["preconditioner"] + 1}, "Z_0", "kernel-shift"),
        ({"iterates": RIGHT["iterates"][1:]}, "P_0", "off-by-one"),
    ],
)
def test_slips_of_single_stages(given, stage, slip):
    report = compare_stages(CHAIN, orientation="columns", **given)
    assert (report.first_departure, report.stages[stage].slips) == (stage, (slip,))


def test_an_entry_of_a_factor_is_named_by_block_and_vertex():
    x = RIGHT["lower"][0].copy()
    x[13, 2] += 1e-6
    stage = compare_stages(CHAIN, orientation="columns", lower=[x]).stages["X_1"]
    assert stage.worst_entry == ((4, "b"), (0, "c"))


def test_lifted_iterates():
    middle = np.eye(24)
    middle[-3:, -3:] -= 1 / 3
    z = np.linalg.multi_dot([*RIGHT["lower"], middle, *RIGHT["upper"][::-1]])
    z, lift = np.linalg.pinv(z, rcond=1e-11), np.eye(24) - np.kron(cycle(8), W[0])
    spread = np.kron(np.ones((8, 1)), np.eye(3))
    iterates = [spread.T @ p @ spread / 8 for p in (z, 2 * z - z @ lift @ z)]
    assert_holds(compare_stages(CHAIN, orientation="columns", iterates=iterates, method="lifted"))
    assert compare_stages(CHAIN, orientation="columns", iterates=iterates).first_departure == "P_1"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "give at least one"),
        ({"levels": W * 2}, "levels has 8 matrices, but the exact chain has 4"),
        ({"lower": W[:1]}, "X_1: the result is a 3×3 matrix, but the lift has 24 vertices"),
        ({"levels": W[0]}, "W_0: the result is a vector of 3"),
        ({"iterates": 3}, "must be a list of matrices"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(InputError, match=message):
        compare_stages(CHAIN, orientation="columns", **given)
