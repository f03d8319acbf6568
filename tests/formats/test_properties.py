"""Writing then reading changes nothing, and damage never causes a crash."""

import random
import warnings
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactwalk.budget import limits
from exactwalk.errors import FormatError, LimitError
from exactwalk.formats import read_matrix, read_table, write_graph, write_matrix
from exactwalk.graphs import Graph, family
from exactwalk.linalg import Gaussian, Matrix
from tests.formats.helpers import read

WORDS = ["source", "target", "weight", "from", "to", "state", "total", "nan", "i", "01", "1", "2"]
WORDS += [
    "0.5",
    "1/2",
    "#",
    "#a",
    "%",
    "=1+1",
    "[red]",
    "dtmc",
    "graph [",
    "->",
    "a:",
    "{}",
    "A",
    "a",
]
TEXTS = st.sampled_from(WORDS) | st.text(
    "ab1 ,;|\t\n\"'#%=-\\<&{(é\xa0\u2028", min_size=1, max_size=4
)
LABELS = st.lists(st.integers(-2, 9), min_size=1, max_size=5, unique=True) | st.lists(
    TEXTS, min_size=1, max_size=5, unique=True
).filter(lambda names: not all(name.lstrip("-").isdigit() for name in names))
FRACTIONS = st.builds(Fraction, st.integers(1, 12), st.integers(1, 6))
DYADICS = st.builds(Fraction, st.integers(1, 12), st.sampled_from([1, 2, 8]))


@st.composite
def graphs(draw, weights=FRACTIONS, first=None):
    labels = draw(LABELS)
    labels = labels if first is None else list(range(first, first + len(labels)))
    ends = st.sampled_from(labels)
    edges = draw(
        st.lists(st.tuples(ends, ends, draw(st.sampled_from([weights, st.just(1)]))), max_size=8)
    )
    return Graph.from_edges(edges, draw(st.booleans()), vertices=labels)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("formats")


@pytest.mark.parametrize(
    ("name", "format"),
    [(f"g.{s}", None) for s in ("edges", "json", "graphml", "gml")] + [("e.csv", "edges")],
)
@given(graphs())
def test_edge_formats_round_trip(folder, name, format, graph):
    write_graph(graph, folder / name, format=format)
    back = read(folder / name)
    assert (back, back.directed) == (graph, graph.directed)


@pytest.mark.parametrize("name", ["g.csv", "g.tsv"])
@given(graphs(), st.sampled_from(["rows", "columns"]))
def test_matrix_tables_round_trip(folder, name, graph, orientation):
    write_graph(graph, folder / name, orientation=orientation)
    assert read(folder / name) == graph


@pytest.mark.parametrize(("name", "first"), [("g.mtx", 1), ("g.npy", 0)])
@given(st.data(), st.sampled_from(["rows", "columns"]))
def test_numbered_matrices_round_trip(folder, name, first, data, orientation):
    graph = data.draw(graphs(DYADICS, first))
    write_graph(graph, folder / name, orientation=orientation)
    assert read(folder / name, orientation=orientation, values="weights") == graph


@given(graphs(first=0))
def test_transitions_round_trip(folder, graph):
    graph = graph.absorb_sinks()
    write_graph(graph, folder / "g.tra")
    assert read(folder / "g.tra").adjacency_matrix() == graph.transition_matrix()


@given(graphs(first=0))
def test_graph6_round_trips(folder, graph):
    edges = [(s, t) for s, t, _ in graph.edges() if graph.directed or s != t]
    simple = Graph.from_edges(edges, graph.directed, vertices=graph.vertices)
    path = folder / ("g.d6" if graph.directed else "g.g6")
    write_graph(simple, path)
    assert read(path) == simple


@pytest.mark.parametrize("name", ["m.csv", "m.tsv", "m.json", "m.mtx", "m.npy"])
@given(st.data(), st.none() | LABELS)
def test_matrices_round_trip(folder, name, data, labels):
    parts = st.integers(-1, 2) | (DYADICS if name[2:] in ("mtx", "npy") else FRACTIONS)
    entries = parts | st.builds(Gaussian, parts, parts)
    height, width = (len(labels) if labels else data.draw(st.integers(1, 4)) for _ in "hw")
    matrix = Matrix([[data.draw(entries) for _ in range(width)] for _ in range(height)])
    write_matrix(matrix, folder / name, labels=labels)
    assert read_matrix(folder / name) == matrix
    if labels and name[2:] not in ("mtx", "npy"):
        assert read_table(folder / name).column_labels == tuple(labels)


SPLINTERS = [bytes([c]) for c in b"\n\r\t ,;\"'#%[]{}<>&:-./e019x~\0\xff"] + [b"nan", b"9" * 30]


def damaged(data, rng):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        end = rng.choice([at, at + 1, at + rng.randrange(12), len(data)])
        data = (
            data[:at] + rng.choice([b"", data[at:end] * 2, *rng.sample(SPLINTERS, 3)]) + data[end:]
        )
    return data


@pytest.mark.parametrize(
    "name", ["edges", "csv", "tsv", "mtx", "tra", "graphml", "gml", "json", "d6", "npy"]
)
def test_damage_gives_our_error_with_a_line(tmp_path, name):
    path, rng = tmp_path / f"g.{name}", random.Random(name)
    weighted = Graph.from_edges(
        [("a", "b", "0.5"), ("b", "c d", 2), ("c d", "a"), ("a", "a", "0.5")]
    )
    write_graph(family("debruijn:2,3") if name == "d6" else weighted, path)
    whole, refusals = path.read_bytes(), []
    readers = [read] + [read_matrix] * (name in ("csv", "tsv", "mtx", "npy"))
    for _ in range(200):
        path.write_bytes(damaged(whole, rng))
        for reader in readers:
            try:
                with limits(vertices=1000), warnings.catch_warnings(action="ignore"):
                    reader(path)
            except FormatError as error:
                refusals.append(error)
            except LimitError:
                continue
    assert len(refusals) > 50
    assert not [error for error in refusals if "\n" in str(error)]
    assert name == "npy" or not [error for error in refusals if error.line is None]


@pytest.mark.parametrize("name", ["mtx", "tra", "graphml", "gml", "json", "csv"])
def test_a_file_that_lost_its_last_lines_is_refused(tmp_path, name):
    path = tmp_path / f"g.{name}"
    write_graph(family("petersen"), path)
    lines = path.read_text().splitlines(keepends=True)
    for count in range(len(lines)):
        path.write_text("".join(lines[:count]))
        with pytest.raises(ValueError, match=r"line \d+|is a sink"):
            read(path, sinks="refuse")
