"""GraphML and GML."""

import networkx as nx
import pytest

from exactwalk.formats import write_graph
from exactwalk.graphs import Graph
from tests.formats.helpers import arcs, assert_refused, expect, read

KEY = '<key id="w" for="edge" attr.name="Weight"><default>0.1</default></key>'
NODES = '<node id="a"/><node id="b"/>'


def graphml(body, keys=KEY, default=' edgedefault="directed"'):
    return f"<graphml>{keys}\n<graph{default}>{NODES}\n{body}</graph></graphml>"


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    ("name", "write"), [("g.graphml", nx.write_graphml), ("g.gml", nx.write_gml)]
)
def test_reads_what_networkx_writes_with_the_typed_decimals(tmp_path, kind, name, write):
    graph = kind()
    graph.add_weighted_edges_from([("é&", "b", 0.1), ("é&", "b", 2), ("b", "b", 1e-17)])
    write(graph, tmp_path / name)
    back = "" if graph.is_directed() else ", b é& 21/10"
    assert arcs(read(tmp_path / name)) == expect(f"é& b 21/10, b b 1e-17{back}")


@pytest.mark.parametrize(("name", "load"), [("g.graphml", nx.read_graphml), ("g.gml", nx.read_gml)])
def test_networkx_reads_what_is_written(tmp_path, name, load):
    write_graph(Graph.from_edges([('<é">', "b", "0.25"), ("b", "b", 3)]), tmp_path / name)
    assert list(load(tmp_path / name).edges(data="weight")) == [('<é">', "b", 0.25), ("b", "b", 3)]


def test_graphml_defaults_and_mixed_directions(file):
    body = '<edge source="a" target="b" directed="false"/><edge source="b" target="a">'
    graph = read(file("g.xml", graphml(f'{body}<data key="w"> 1/3 </data></edge>')))
    assert (graph.directed, arcs(graph)) == (True, expect("a b 1/10, b a 13/30"))


def test_graphml_declared_encoding(file):
    text = '<?xml version="1.0" encoding="koi8-r"?>' + graphml('<node id="юг"/>')
    assert read(file("g.graphml", text.encode("koi8-r"))).vertices == ("a", "b", "юг")


def test_several_graphs_need_an_index(file):
    path = file("g.graphml", graphml('</graph><graph edgedefault="directed"><node id="c"/>'))
    assert_refused(path, 3, "--index 1 to 2")
    assert read(path, index=2).vertices == ("c",)


def test_gml_values_ids_and_repeats(file):
    nodes = 'node [ id 1 label "x" ] node [ id 2 label "x" graphics [ w 5 ] ]'
    edge = "edge [ source 1 target 2 value 0.1 ]"
    graph = read(file("g.gml", f'Creator "me"\n# note\ngraph\n[ {nodes} {edge} {edge} ]'))
    assert (graph.directed, arcs(graph)) == (False, expect("1 2 1/5, 2 1 1/5"))


@pytest.mark.parametrize(
    ("name", "text", "line", "words"),
    [
        ("g.graphml", graphml('<edge source="a" target="c"/>'), 3, "'c'"),
        ("g.graphml", graphml('<node id="a"/>'), 3, "two nodes"),
        ("g.graphml", graphml("<hyperedge/>"), 3, "hyperedge"),
        ("g.graphml", graphml('<edge source="a"/>'), 3, "no target"),
        ("g.graphml", graphml('<edge source="a" target="b"><data key="x"/></edge>'), 3, "'x'"),
        ("g.graphml", graphml('<edge source="a" target="b"/>', default=""), 2, "edgedefault"),
        ("g.graphml", graphml("")[:-12], 3, "not well-formed"),
        ("g.graphml", '<!DOCTYPE g [\n<!ENTITY e "xx">]>' + graphml(""), 2, "entity 'e'"),
        ("g.gml", "graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", 3, "'2'"),
        ("g.gml", "graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", 3, "two nodes"),
        ("g.gml", "graph [\nnode [ id 1 ]\n", 2, "ends inside"),
        ("g.gml", "graph [ directed yes node [ id 1 ] ]", 1, "0 or 1"),
    ],
)
def test_refuses(file, name, text, line, words):
    assert_refused(file(name, text), line, words)
