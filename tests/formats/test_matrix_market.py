from fractions import Fraction

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from exactwalk.errors import InputError
from exactwalk.formats import read_matrix, write_matrix
from exactwalk.linalg import Matrix
from tests.formats.helpers import arcs, assert_refused, expect, read

BASE = np.array([[1, 0, -3], [4, 5, 0], [0, 8, 2]])
COMPLEX = BASE / 4 + 1j * BASE[::-1]
ARRAYS = {
    "general": [BASE[:2], BASE / 8, COMPLEX],
    "symmetric": [BASE + BASE.T, COMPLEX + COMPLEX.T],
    "skew-symmetric": [BASE - BASE.T, (BASE - BASE.T) / 2],
    "hermitian": [COMPLEX + COMPLEX.conj().T],
}


@pytest.mark.parametrize("storage", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize(("symmetry", "array"), [(s, a) for s in ARRAYS for a in ARRAYS[s]])
def test_reads_what_scipy_writes(tmp_path, storage, symmetry, array):
    scipy.io.mmwrite(tmp_path / "m.mtx", storage(array), symmetry=symmetry)
    assert (read_matrix(tmp_path / "m.mtx").to_numpy() == array).all()


@pytest.mark.parametrize("array", ARRAYS["general"])
def test_scipy_reads_what_is_written(tmp_path, array):
    write_matrix(array, tmp_path / "m.mtx")
    assert (scipy.io.mmread(tmp_path / "m.mtx").toarray() == array).all()


def test_thirds_are_not_rounded(tmp_path):
    with pytest.raises(InputError, match="1/3"):
        write_matrix([["1/3"]], tmp_path / "m.mtx")
    assert not list(tmp_path.iterdir())


def test_numbers_stay_as_typed(file):
    text = "%%MatrixMarket matrix array real general\n%%more\n% c\n2 2\n.646\n0.1\n1.5D-1\n-2\n"
    assert read_matrix(file("m.mtx", text)) == Matrix(
        [[Fraction(323, 500), Fraction(3, 20)], [Fraction(1, 10), -2]]
    )


def test_a_symmetric_pattern_is_an_undirected_graph_from_one(file):
    graph = read(
        file("m.txt", "%MatrixMarket MATRIX coordinate pattern symmetric\n3 3 2\n2 1\n2 2\n")
    )
    assert (graph.vertices, graph.directed) == ((1, 2, 3), False)
    assert arcs(graph) == expect("1 2 1, 2 1 1, 2 2 1")


def test_a_written_orientation_is_honoured(tmp_path):
    write_matrix([[0, 1], [0, 0]], tmp_path / "m.mtx", orientation="columns")
    assert arcs(read(tmp_path / "m.mtx")) == expect("2 1 1")


def test_orientation_and_repeats(file):
    path = file("m.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 .5\n1 2 .25\n")
    assert arcs(read(path)) == expect("1 2 3/4")
    assert arcs(read(path, orientation="columns")) == expect("2 1 3/4")


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("coordinate real general\n2 2 3\n1 2 1\n2 1 1\n", 4, "after 2 of the 3"),
        ("coordinate real general\n2 2 1\n1 2 1\n2 1 1\n", 4, "more than the 1"),
        ("array real general\n1 1\n1\n2\n", 4, "more than the 1"),
        ("coordinate real general\n2 2 1\n0 1 1\n", 3, "count from 1"),
        ("coordinate real general\n2 2 1\n1 2\n", 3, "1 value"),
        ("coordinate pattern general\n2 2 1\n1 2 5\n", 3, "0 values"),
        ("coordinate integer general\n2 2 1\n1 2 0.5\n", 3, "says integer"),
        ("coordinate real general\n2 2 1\n1 2 0,5\n", 3, "'0,5'"),
        ("coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", 4, "one triangle"),
        ("coordinate real skew-symmetric\n2 2 1\n1 1 1\n", 3, "diagonal"),
        ("coordinate real skew-symmetric\n2 2 1\n2 1 1\n", 3, "not negative"),
        ("coordinate complex hermitian\n2 2 1\n1 1 1 1\n", 3, "diagonal"),
        ("coordinate complex general\n2 2 1\n1 1 1 1\n", 3, "real"),
        ("coordinate real general\n2 3 0\n", 2, "square"),
        ("coordinate real general\n2 2\n", 2, "rows columns entries"),
        ("coordinate real upper\n2 2 0\n", 1, "'upper'"),
    ],
)
def test_refuses(file, text, line, words):
    assert_refused(file("m.mtx", f"%%MatrixMarket matrix {text}"), line, words)
