"""Which columns of a table are the ends of its edges."""

import warnings

import pytest

from exactwalk.formats import read_graph
from tests.formats.helpers import arcs, assert_refused, expect

TRIANGLE = [("a", "b"), ("b", "c"), ("c", "a")]


def table(header):
    """The triangle, with its sources under the heading marked < and its targets under >."""
    names = header.split(",")
    rows = [
        [{"<": s, ">": t}.get(name[0], f"x{i}{j}") for j, name in enumerate(names)]
        for i, (s, t) in enumerate(TRIANGLE)
    ]
    return "\n".join(map(",".join, [[name.lstrip("<>") for name in names], *rows])) + "\n"


@pytest.mark.parametrize(
    "header",
    [
        "<source,>target,start,end",
        "start,end,<source,>target",
        "<source,>target,state",
        "<source,>target,from,to",
        "<from,>to,source",
        "<origin,>destination,state",
        "<source,>to,start,end",
        "<source_id,source,>target_id",
        "source_name,<source,target_name,>target",
        "trip_id,<from_station,>to_station",
        ">to_station,<from_station",
        "start_time,<StartStation,end_time,>EndStation",
        ">page_to,<page_from",
        "<previous,>current",
        "<prev_state,>state",
        ">state,<previous,weekday",
        ">next_state,<state",
        "previous,<current,>next",
        "<start,>end",
    ],
)
def test_the_ends_are_the_columns_that_belong_together(file, header):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        graph = read_graph(file("g.csv", table(header)))
    assert arcs(graph) == expect("a b 1, b c 1, c a 1")
    if header.startswith("<"):
        assert not caught


@pytest.mark.parametrize(
    "header", ["<caller,>callee,office", "from,to,<source,>target", "<u,>v,start,end"]
)
def test_a_choice_among_columns_is_stated(file, header):
    with pytest.warns(UserWarning, match="edges go from"):
        graph = read_graph(file("g.csv", table(header)), header=True)
    assert arcs(graph) == expect("a b 1, b c 1, c a 1")


def test_states_with_such_names_head_a_matrix(file):
    graph = read_graph(file("g.csv", "lap_start,run,lap_end\n0,1,0\n0,0,1\n1,0,0\n"))
    assert arcs(graph) == expect("lap_start run 1, run lap_end 1, lap_end lap_start 1")


def test_two_plausible_pairs_are_refused(file):
    path = file("g.csv", table("<sender,>receiver,start,end"))
    assert_refused(path, 1, "name their columns source and target")
