from fractions import Fraction

import pytest

from exactwalk.errors import InputError, SinkError
from exactwalk.formats import read_graph
from tests.formats.helpers import arcs, expect, read, refusal

SHORT = "from,to,probability\ns,a,1/5\ns,b,2/5\na,s,1\nb,s,1\n"
BY_COLUMNS = "0.25,1\n0.75,0\n"


def test_decimals_sum_to_one_as_typed(file):
    graph = read_graph(file("m.csv", "0.7,0.2,0.1\n0,1,0\n0,0,1\n"))
    assert graph.out_degree(0) == 1


def test_tiny_probabilities_survive(file):
    graph = read_graph(file("m.csv", "0.99999999999999999,1e-17\n1,0\n"))
    assert graph.weight(0, 1) == Fraction(1, 10**17)


def test_a_short_row_is_refused_with_the_ways_on(file):
    line, problem = refusal(file("p.csv", SHORT))
    assert line == 2
    assert all(word in problem for word in ("'s'", "3/5", "--normalize", "--substochastic"))
    assert "--orientation" not in problem


def test_normalize(file):
    graph = read_graph(file("p.csv", SHORT), normalize=True)
    assert arcs(graph) == expect("s a 1/3, s b 2/3, a s 1, b s 1")


def test_substochastic(file):
    graph = read_graph(file("p.csv", SHORT), substochastic=True)
    assert (graph.weight("s", "a"), graph.out_degree("s")) == (Fraction(1, 5), 1)
    assert "sum to 2" in refusal(file("g.txt", "a a 2\n"), substochastic=True)[1]


def test_columns_that_sum_to_one_are_pointed_out(file):
    path = file("m.csv", BY_COLUMNS)
    assert "--orientation columns" in refusal(path)[1]
    assert arcs(read_graph(path, orientation="columns")) == expect("0 0 1/4, 0 1 3/4, 1 0 1")
    assert (
        "--orientation rows" in refusal(file("t.csv", "0.25,0.75\n1,0\n"), orientation="columns")[1]
    )
    with pytest.warns(UserWarning, match="other --orientation"):
        read_graph(path, normalize=True)


def test_values_override_the_file(file):
    assert read_graph(file("m.csv", BY_COLUMNS), values="weights").out_degree(0) == Fraction(5, 4)
    assert "1/2" in refusal(file("g.txt", "a a 0.5\n"), values="probabilities")[1]


def test_sinks(file):
    path = file("g.txt", "a b\nb a\nb c\nc d\n")
    with pytest.raises(SinkError, match=r"'d' is a sink.*--sinks absorb\|drop"):
        read_graph(path)
    assert read_graph(path, sinks="keep").sinks() == ("d",)
    assert read_graph(path, sinks="absorb").weight("d", "d") == 1
    assert arcs(read_graph(path, sinks="drop")) == expect("a b 1, b a 1")


def test_dropping_sinks_from_probabilities(file):
    path = file("p.csv", "from,to,p\na,a,1/4\na,b,3/4\n")
    assert arcs(read_graph(path, sinks="drop")) == expect("a a 1")
    leaking = read_graph(path, sinks="drop", substochastic=True)
    assert (arcs(leaking), leaking.out_degree("a")) == (expect("a a 1/4"), 1)


def test_undirected_needs_a_symmetric_matrix(file):
    graph = read(file("m.csv", ",a,b\na,0,2\nb,2,0\n"), directed=False)
    assert (graph.directed, arcs(graph)) == (False, expect("a b 2, b a 2"))
    assert "symmetric" in refusal(file("m.csv", ",a,b\na,0,2\nb,3,0\n"), directed=False)[1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"orientation": "columns"}, "orientation= does not apply"),
        ({"index": 1}, "index= does not apply"),
        ({"labels": "x.lab"}, "labels= does not apply"),
        ({"sinks": "ignore"}, "sinks must be one of"),
        ({"directed": "no"}, "True or False"),
        ({"normalize": True, "substochastic": True}, "exclude each other"),
    ],
)
def test_bad_keywords(file, options, words):
    with pytest.raises(InputError, match=words):
        read_graph(file("g.txt", "a a\n"), **options)
