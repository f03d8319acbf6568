import io
import math
from fractions import Fraction

import numpy as np
import pytest

from exactwalk.formats import read_matrix, read_table
from exactwalk.linalg import Gaussian, Matrix
from tests.formats.helpers import arcs, assert_refused, expect, read

HALF = Fraction(1, 2)


def npy(array, **options):
    stream = io.BytesIO()
    np.save(stream, array, **options)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("1,2\n3,4\n5,6\n", [[1, 2], [3, 4], [5, 6]]),
        ("0,1,1\n1,2,1\n2,0,1\n", [[0, 1, 1], [1, 2, 1], [2, 0, 1]]),
        ("1,i\n-i,1/2-3/4j\n", [[1, 1j], [-1j, 0.5 - 0.75j]]),
        ("i,0\n0,i\n", [[1j, 0], [0, 1j]]),
        (" (5.0e-01+1.0e+00j)  (0.0e+00-2.0e+00j)\n", [[0.5 + 1j, -2j]]),
        (",b,a\na,1,2\nb,3,4\n", [[2, 1], [4, 3]]),
        (",x,y,z\na,1,2,3\nb,4,5,6\n", [[1, 2, 3], [4, 5, 6]]),
        ("−1;0,5\n", [[-1, 0.5]]),
    ],
)
def test_entries_as_they_are(file, text, rows):
    assert read_matrix(file("m.csv", text)) == Matrix(rows)


@pytest.mark.parametrize(
    ("name", "text", "line", "words"),
    [
        ("m.csv", "1,x,0\n0,1,0\n0,0,1\n", 1, "'x'"),
        ("m.csv", "x,1,0\n0,1,0\n0,0,1\n", 1, "'x'"),
        ("m.csv", "x,1\n1,0\n", 1, "'x'"),
        ("m.csv", "1,nan\n0,1\n", 1, "finite"),
        ("m.csv", "1,\n0,1\n", 1, "finite"),
        ("m.tra", "dtmc\n0 0 1\n", None, "this is a graph"),
        ("m.json", "[[1, 2],\n[3]]", 1, "row 1 has 1"),
        ("m.json", "[[1, 2],\n[3", 2, "not valid JSON"),
        ("m.json", "[[true]]", 1, "must be a number"),
        ("m.json", '{\n"version": 2, "matrix": [[1]]}', 2, "version"),
        ("m.json", '{"matrix": [[1]], "matrix": [[2]]}', 1, "twice"),
        ("m.json", '{"matrix": [[1]],\n"vertices": ["a", "b"]}', 2, "do not fit"),
        ("m.npy", npy(np.eye(2))[:-1], None, "needs 32 bytes"),
        ("m.npy", npy(np.array([[None]]), allow_pickle=True), None, "never loaded"),
        ("m.npy", npy(np.ones(2)), None, "two dimensions"),
        ("m.npy", npy(np.array([[np.inf]])), None, "finite"),
        ("m.npy", b"\x93NUMPY\x01", None, "not a readable"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_refuses(file, name, text, line, words):
    assert_refused(file(name, text), line, words, reader=read_matrix)


@pytest.mark.parametrize("dtype", ["f2", "f4", ">f8", "g"])
@pytest.mark.parametrize("order", "CF")
def test_npy_at_exact_binary_values(file, dtype, order):
    array = np.array([[0.1, 2, 0], [-3, 1e-3, 7]], dtype=dtype, order=order)
    table = read_table(file("m.npy", npy(array)))
    assert table.entries == tuple(tuple(Fraction(*x.as_integer_ratio()) for x in r) for r in array)
    assert table.dtype == array.dtype.name


def test_npy_of_other_kinds(file):
    assert read_table(file("m.npy", npy(np.array([[0.5j]])))).entries == ((Gaussian(0, HALF),),)
    assert arcs(read(file("m.npy", npy(np.eye(1, dtype=bool))))) == expect("0 0 1")
    assert read_matrix(file("m.npy", npy(np.array([[2**64 - 1]], dtype="u8"))))[0, 0] == 2**64 - 1


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("r.csv", "0.5,inf,-Inf,NaN\n"),
        ("r.txt", "0.5 inf -inf nan\n"),
        ("r.json", "[0.5, Infinity, -Infinity, null]"),
        ("r.npy", npy(np.array([0.5, np.inf, -np.inf, np.nan]))),
        ("r.mtx", "%%MatrixMarket matrix array real general\n1 4\n.5\ninf\n-inf\nnan\n"),
    ],
    ids=lambda value: str(value)[:6],
)
def test_floating_results(file, name, content):
    ((half, up, down, nan),) = read_table(file(name, content), floating=True).entries
    assert (half, up, down) == (HALF, math.inf, -math.inf)
    assert not isinstance(half, float)
    assert math.isnan(nan)


@pytest.mark.parametrize(
    ("name", "text", "shape", "rows", "columns"),
    [
        ("r.csv", "0.5\n0.5\n", (2, 1), None, None),
        ("r.csv", "pi\n0.5\n0.5\n", (2, 1), None, ("pi",)),
        ("r.csv", "a,0.5\nb,0.5\n", (2, 1), ("a", "b"), None),
        ("r.csv", "a,b\n0.5,0.5\n", (1, 2), None, ("a", "b")),
        ("r.csv", ",0\n1,0.5\n2,0.5\n", (2, 1), (1, 2), (0,)),
        ("r.csv", "vertex,pi\n1,0.5\n2,0.5\n", (2, 1), (1, 2), ("pi",)),
        ("r.csv", "0,1\n0.5,0.5\n0.5,0.5\n", (2, 2), None, (0, 1)),
        ("r.json", '{"b": 0.5, "a": "1/2"}', (1, 2), None, ("b", "a")),
    ],
)
@pytest.mark.filterwarnings("ignore:.*read as labels")
def test_labels_of_results(file, name, text, shape, rows, columns):
    table = read_table(file(name, text), floating=True)
    assert (table.shape, table.row_labels, table.column_labels) == (shape, rows, columns)
    assert {entry for row in table.entries for entry in row} == {HALF}


def test_version_1_of_the_json_formats(file):
    matrix = """{"version": 1, "vertices": ["a", "b"], "orientation": "columns",
                 "matrix": [["1/3", 1], ["2/3", 0.0]]}"""
    assert arcs(read(file("m.json", matrix))) == expect("a a 1/3, a b 2/3, b a 1")
    text = """{"version": 1, "vertices": [1, "b"], "directed": true, "leaks": [[1, "0.9"]],
               "sets": {"goal": ["b"]}, "edges": [[1, "b", 0.1], ["b", "b", "1"]]}"""
    graph = read(file("g.json", text))
    assert arcs(graph) == expect("1 b 1/10, b b 1")
    assert (graph.out_degree(1), graph.sets) == (1, {"goal": ("b",)})
