import gzip
import io
from pathlib import Path

import pytest

from exactwalk.cli.inputs import Reader, find_vertex, find_vertices
from exactwalk.errors import InputError, SinkError, UnknownVertexError
from exactwalk.formats.options import Options
from exactwalk.graphs import Graph
from exactwalk.linalg import Matrix


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("g.txt", "a b\nb a\n", "(edge list): 2 vertices, 2 directed edges, unit weights"),
        (
            "m.csv",
            "0.5,0.5\n1,0\n",
            "(matrix table): 2 vertices, 3 directed edges, probabilities, rows are sources",
        ),
    ],
)
def test_one_line_says_what_was_read(cli, name, text, said):
    outcome = cli("convert", save(name, text), "--json")
    assert (outcome.status, outcome.err) == (0, f"read {name} {said}\n")


def test_the_line_says_what_was_dropped(cli):
    outcome = cli("convert", save("g.txt", "a a\na [red]\n[red] c\n"), "--sinks", "drop")
    assert "dropped 2 vertices ('[red]', 'c') and 2 edges" in outcome.err


def test_standard_input_is_read_once(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b"a a 2\n"))))
    reader = Reader()
    assert reader.graph("-").weight("a", "a") == 2
    with pytest.raises(InputError, match="only once"):
        reader.graph("-")


def test_a_name_that_is_both_a_file_and_a_family(cli):
    save("petersen", "a a\n")
    assert "./petersen or family:petersen" in cli("convert", "petersen").refusal
    assert len(Reader().graph("./petersen")) == 1
    assert len(Reader().graph("family:petersen")) == 10


def test_unknown_names(cli):
    assert "cycle:N" in cli("convert", "cylce:4").refusal
    assert "no such file" in cli("convert", "missing.mtx").refusal


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["cycle:4", "--format", "edges"], "--format cannot apply"),
        (["cycle:4", "--no-header"], "--no-header cannot apply"),
        (["g.txt", "--labels", "x.lab"], "--labels cannot apply"),
        (["g.txt", "--index", "1"], "--index cannot apply"),
        (["dicycle:4", "--undirected"], "symmetric"),
        (["g.txt", "--normalize", "--substochastic"], "exclude"),
        (["g.txt", "--limit", "vertices=1"], "vertices=1"),
    ],
)
def test_options_that_cannot_apply(cli, arguments, words):
    save("g.txt", "a b\nb a\n")
    assert words in cli("convert", *arguments).refusal


def test_with_several_inputs_an_idle_option_is_named(capsys):
    Reader(Options(index=2), shared=True).graph("cycle:4")
    assert "--index cannot apply to this input" in capsys.readouterr().err


def test_orientation_is_legal_with_an_edge_list(capsys):
    reader = Reader(Options(orientation="columns"))
    assert list(reader.graph(save("g.txt", "a b\nb b\n")).edges()) == [("a", "b", 1), ("b", "b", 1)]
    assert reader.orientation == "columns"
    assert "affects only output" in capsys.readouterr().err


def test_isolated_vertices_pass_only_on_request():
    isolated, sink = save("i.txt", "a a\nb b 0\n"), save("s.txt", "a a\na b\n")
    assert Reader().graph(isolated, allow_isolated=True).sinks() == ("b",)
    for name, allow in ((isolated, False), (sink, True)):
        with pytest.raises(SinkError, match="'b' is a sink"):
            Reader().graph(name, allow_isolated=allow)


def test_matrices_are_matched_by_label():
    first = save("a.csv", ",x,y\nx,1,2\ny,3,-4\n")
    shuffled = save("b.csv", ",x,y\ny,3,-4\nx,1,2\n")
    turned = save("c.csv", "to\\from,y,x\ny,-4,2\nx,3,1\n")
    labels, matrices = Reader().matrices(first, shuffled, turned)
    assert (labels, matrices) == (("x", "y"), [Matrix([[1, 2], [3, -4]])] * 3)
    assert Reader().matrix(shuffled) == Matrix([[-4, 3], [2, 1]])
    with pytest.raises(InputError, match="same labels"):
        Reader().matrices(first, save("d.csv", ",x,z\nx,1,2\nz,3,4\n"))
    with pytest.raises(InputError, match="same labels"):
        Reader().matrix(save("e.csv", ",x,z\nx,1,2\ny,3,4\n"))
    with pytest.raises(InputError, match="--normalize cannot apply"):
        Reader(Options(normalize=True)).matrix(first)


def test_vertices_by_name():
    graph = Graph.from_edges([("01", "1"), ("1", "e\u0301")])
    assert find_vertices(graph, ["1", "01", "\xe9"]) == ["1", "01", "e\u0301"]
    numbered = Graph.from_edges([(1, -2)])
    assert find_vertex(numbered, "-2") == -2
    with pytest.raises(UnknownVertexError, match="'01'"):
        find_vertex(numbered, "01")


def test_sets_by_name():
    save("c.lab", '0="init" 1="goal" 2="1"\n0: 0\n1: 1\n2: 1 2\n')
    graph = Reader().graph(save("c.tra", "dtmc\n0 1 1\n1 2 1\n2 2 1\n"))
    assert find_vertices(graph, ["goal", "2", "0"]) == [1, 2, 0]
    assert [find_vertex(graph, name) for name in ("init", "vertex:1", "set:1")] == [0, 1, 2]
    for name, words in (("1", "both a vertex and a set"), ("goal", "has 2"), ("gaol", "'goal'")):
        with pytest.raises(InputError, match=words):
            find_vertex(graph, name)
