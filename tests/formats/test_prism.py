import gzip

import pytest

from exactwalk.errors import InputError, SinkError
from exactwalk.formats import read_graph, write_graph
from exactwalk.graphs import family
from tests.formats.helpers import arcs, assert_refused, expect, read

BODY = "0 1 1/3 go\n0 2 2/3 go\n1 1 1\n2 0 0.1\n2 2 0.9\n"
CHAIN = expect("0 1 1/3, 0 2 2/3, 1 1 1, 2 0 1/10, 2 2 9/10")
PRISM_LABELS = '# Labels\n0="init" 1="deadlock" 2="goal"\n0: 0\n1: 2\n2: 0 2\n'
STORM_LABELS = "#DECLARATION\ninit deadlock goal\n#END\n0 init\n1 goal\n2 init goal\n"
SETS = {"init": (0, 2), "deadlock": (), "goal": (1, 2)}


@pytest.mark.parametrize("header", ["dtmc\n", "3 5\n", "# Transitions (DTMC)\n3 5\n"])
def test_both_styles(file, header):
    graph = read_graph(file("c.tra", header + BODY))
    assert (graph.vertices, arcs(graph), graph.sets) == ((0, 1, 2), CHAIN, {})


@pytest.mark.parametrize("labels", [PRISM_LABELS, STORM_LABELS])
def test_labels_beside_the_file_or_named(file, labels):
    named = file("other.lab", labels)
    path = file("c.tra.gz", gzip.compress(f"dtmc\n{BODY}".encode()))
    assert read_graph(path, labels=named).sets == SETS
    file("c.lab", labels)
    assert read_graph(path).sets == SETS


def test_sets_are_written_and_stale_ones_refused(file, tmp_path):
    file("c.lab", STORM_LABELS)
    write_graph(read_graph(file("c.tra", f"dtmc\n{BODY}")), tmp_path / "d.tra")
    assert read_graph(tmp_path / "d.tra").sets == SETS
    with pytest.raises(InputError, match="would be read as the labels"):
        write_graph(family("cycle:3"), tmp_path / "d.tra")


def test_a_state_with_no_row_is_a_sink(file):
    with pytest.raises(SinkError, match="vertex 1 is a sink"):
        read_graph(file("c.tra", "2 1\n0 1 1\n"))


def test_a_ctmc_gives_its_jump_chain_only_on_request(file):
    path = file("c.tra", "ctmc\n0 1 3\n0 2 1\n1 0 5\n2 0 1\n")
    assert_refused(path, 1, "--normalize")
    assert arcs(read(path, normalize=True)) == expect("0 1 3/4, 0 2 1/4, 1 0 1, 2 0 1")


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("mdp\n0 0 0 1\n", 1, "nondeterministic"),
        ("1 1 1\n0 0 0 1\n", 1, "MDP"),
        ("dtmc\n0 0 0 1\n", 2, "MDP"),
        ("0 0 1.0\n", 1, "begins with"),
        ("3 6\n" + BODY, 1, "6 transitions"),
        ("2 5\n" + BODY, 3, "no state 2"),
        ("dtmc\n0 0 1\n1 0 0.5\n", 3, "row 1 sum to 1/2"),
        ("dtmc\n0 0\n", 2, "source target probability"),
        ("dtmc\n", 1, "no state"),
    ],
)
def test_refuses(file, text, line, words):
    assert_refused(file("c.tra", text), line, words)


@pytest.mark.parametrize(
    ("labels", "line", "words"),
    [
        ('0="init"\n3: 0\n', 2, "no state 3"),
        ('0="init"\n0: 1\n', 2, "not declared"),
        ('0="init" 1="init"\n', 1, "twice"),
        ("#DECLARATION\ninit\n", 2, "#END"),
    ],
)
def test_refuses_labels(file, labels, line, words):
    file("c.lab", labels)
    assert_refused(file("c.tra", f"dtmc\n{BODY}"), line, words)
