"""Tolerances on stiff graphs, and results whose files do not name the vertices."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.io

from exactwalk import Graph, family
from exactwalk.crosscheck import judge
from exactwalk.errors import InputError
from exactwalk.formats import read_table

STIFF = Graph.from_edges([(0, 1, 1), (1, 2, "1e-10")], directed=False)
RESISTANCES = np.array([[0, 1, 1e10 + 1], [1, 0, 1e10], [1e10 + 1, 1e10, 0]])
# From 1 the walk needs 2e10 + 1 steps to reach 2: the commute time less the one step back.
TIMES = np.array([2e10 + 2, 2e10 + 1, 0])
CHAIN = Graph.from_matrix([[2, 1, 1], [1, 2, 7], [3, 3, 4]], "rows")
P = np.array([[0.5, 0.25, 0.25], [0.1, 0.2, 0.7], [0.3, 0.3, 0.4]])
X = np.linalg.pinv(np.eye(3) - P, 1e-10)


def pinv_of(graph):
    return np.linalg.pinv(nx.laplacian_matrix(graph).toarray(), 1e-10)


def test_a_small_resistance_is_not_hidden_by_a_large_one():
    assert judge("resistance", STIFF, RESISTANCES * (1 + 1e-12))
    wrong = RESISTANCES.copy()
    wrong[0, 1] = wrong[1, 0] = -7
    wrong[0, 2] += 9
    verdict = judge("resistance", STIFF, wrong)
    assert not verdict
    assert (verdict.max_error, verdict.worst_entry) == (9, (0, 1))
    assert verdict.tolerance == Fraction(1, 10**9)
    assert verdict.tolerances[1][2] == 10
    assert "no entry is negative: [0, 1] is -7" in verdict.broken_invariants
    assert "2 of 9 entries" in str(verdict)
    assert judge("resistance", STIFF, wrong, tolerance=9)
    assert judge("resistance", STIFF, wrong, relative_tolerance="1e-9")


def test_the_time_on_the_target_is_zero():
    assert judge("hitting", STIFF, TIMES, target=2)
    verdict = judge("hitting", STIFF, TIMES + np.array([0, 0, 15]), target=2)
    assert (verdict.holds, verdict.max_error) == (False, 15)
    assert verdict.broken_invariants == ("the target has 0: off by 15 at [2]",)
    assert not judge("hitting", STIFF, TIMES + np.array([0, 0, 1e-3]), target=2)


@pytest.mark.parametrize("name", ["karate", "path:40", "complete:12"])
def test_numpy_passes_on_well_conditioned_graphs(name):
    graph = family(name)
    a = graph.to_scipy("rows").toarray()
    laplacian = np.diag(a.sum(axis=1)) - a
    x = np.linalg.pinv(laplacian, 1e-10)
    assert judge("resistance", graph, np.diag(x)[:, None] + np.diag(x) - 2 * x)
    laplacian[0] = np.eye(len(a))[0]
    times = np.linalg.solve(laplacian, np.r_[0, a.sum(axis=1)[1:]])
    assert judge("hitting", graph, times, target=graph.vertices[0])


@pytest.mark.parametrize(
    "network", [nx.gnm_random_graph(12, 25, seed=2), nx.petersen_graph(), nx.cycle_graph(30)]
)
def test_any_order_of_the_vertices_is_found(network):
    graph, size = Graph.from_networkx(network), len(network)
    order = np.random.default_rng(1).permutation(size)
    result = pinv_of(network)[np.ix_(order, order)]
    options = {"laplacian": "combinatorial", "orientation": "rows"}
    verdict = judge("pinv", graph, result, **options)
    assert verdict.slips == ("vertex-order",)
    assert "its order was taken to be 0, 1, 2" in verdict.notes[-1]
    # The same entries in places that no order of the vertices gives.
    result[0, 0], result[0, 1] = result[0, 1], result[0, 0]
    assert judge("pinv", graph, result, **options).slips == ()


def test_the_order_of_first_appearance_is_named():
    edges = [(2, 0, 1), (0, 1, 2), (1, 3, 3), (3, 2, 5)]
    network = nx.Graph()
    network.add_weighted_edges_from(edges)
    graph = Graph.from_edges(edges, directed=False, vertices=range(4))
    verdict = judge("pinv", graph, pinv_of(network), laplacian="combinatorial", orientation="rows")
    assert "in the order 2, 0, 1, 3" in verdict.diagnosis
    degrees = np.array([6, 3, 5, 8])
    assert "in the order 2, 0, 1, 3" in judge("stationary", graph, degrees / 22).diagnosis


@pytest.mark.parametrize(
    ("header", "stubs"),
    [
        ('"","V1","V2","V3"', ['"1",', '"2",', '"3",']),
        ('"V1","V2","V3"', [""] * 3),
        ("Column1,Column2,Column3", [""] * 3),
    ],
)
def test_default_names_are_no_labels(tmp_path, header, stubs):
    rows = [stub + ",".join(map(str, row)) for stub, row in zip(stubs, X, strict=True)]
    path = tmp_path / "x.csv"
    path.write_text("\n".join([header, *rows]))
    assert judge("pinv", CHAIN, path, orientation="rows")
    named = Graph.from_edges([("abc"[s], "abc"[t], w) for s, t, w in CHAIN.edges()])
    with pytest.raises(InputError, match="not the vertices"):
        judge("pinv", named, path, orientation="rows")


def test_vectors_from_r_and_pandas(tmp_path):
    graph, path = family("path:3"), tmp_path / "pi.csv"
    path.write_text('"","x"\n"1",0.25\n"2",0.5\n"3",0.25\n')
    assert judge("stationary", graph, path)
    path.write_text("0\n0.25\n0.5\n0.25\n")
    with pytest.raises(InputError, match="--result-header"):
        judge("stationary", graph, path)
    assert judge("stationary", graph, read_table(path, header=True))


def test_float32_in_matrix_market_gets_a_note(tmp_path):
    single = np.linalg.pinv((np.eye(3) - P).astype("float32"), 1e-5)
    scipy.io.mmwrite(tmp_path / "x.mtx", single)
    verdict = judge("pinv", CHAIN, tmp_path / "x.mtx", orientation="rows")
    assert not verdict
    assert "float32 number" in verdict.notes[0]
    assert judge("pinv", CHAIN, tmp_path / "x.mtx", orientation="rows", precision="float32")
