import pickle
import random
from fractions import Fraction
from itertools import product

import pytest

import exactwalk as ew
from exactwalk.errors import InputError, SinkError
from exactwalk.walks import BranchingProgram, acceptance_probability, product_entry, product_matrix
from tests.walks.reference import evolve, graph_of, unit


@pytest.mark.parametrize("count", [1, 2, 5, 8])
def test_the_first_graph_gives_the_first_step(count):
    generator = random.Random(count)
    tables = [
        [[Fraction(generator.randrange(4), 9 + i) for _ in range(3)] for _ in range(3)]
        for i in range(count)
    ]
    graphs = [graph_of(rows) for rows in tables]
    matrix = product_matrix(iter(graphs))
    for s in range(3):
        masses = unit(3, s)
        for rows in tables:
            masses = evolve(rows, masses, 1)
        assert [product_entry(graphs, s, t) for t in range(3)] == masses
        assert matrix[:, s].entries() == masses


def test_vertices_are_matched_by_label():
    first = ew.Graph.from_edges([("a", "b"), ("b", "c"), ("c", "a")])
    second = ew.Graph.from_edges([("c", "c"), ("b", "a"), ("a", "b")])
    assert product_entry([first, second], "b", "c") == 1
    assert product_matrix([first, second]) == ew.Matrix([[1, 0, 0], [0, 0, 1], [0, 1, 0]])


def test_bad_products():
    triangle = ew.family("cycle:3")
    with pytest.raises(InputError, match=r"3 is in only one of graphs\[0\] and graphs\[1\]"):
        product_entry([triangle, ew.family("cycle:4")], 0, 1)
    with pytest.raises(InputError, match="at least one graph"):
        product_matrix([])
    with pytest.raises(InputError, match="list of graphs; got Graph"):
        product_matrix(triangle)
    with pytest.raises(SinkError):
        product_matrix([triangle, ew.Graph.from_edges([(0, 1), (1, 2)])])


@pytest.mark.parametrize("seed", range(5))
def test_acceptance_counts_the_accepted_inputs(seed):
    generator, width, degrees = random.Random(seed), 5, [2, 2, 3, 2, 1, 2, 2]
    layers = []
    for degree in degrees:
        ends = generator.sample(list(range(width)) * degree, width * degree)
        layers.append([ends[s::width] for s in range(width)])
    program = BranchingProgram(layers, start=seed, accept={0, 3})
    words = list(product(*map(range, degrees)))
    assert acceptance_probability(program) == Fraction(sum(map(program.accepts, words)), len(words))
    assert all(layer.is_regular() for layer in program.layers())
    assert (program.width, program.length) == (5, 7)
    assert pickle.loads(pickle.dumps(program)) == program


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (([],), "at least one layer"),
        (([[0, 1]],), "transitions must list"),
        (([[(0, 0), (0, 1)]],), "layer 0 is not regular: state 0 has in-degree 3, not 2"),
        (([[(0, 1), (0,)]],), "one positive number of next states"),
        (([[(0, 1), (1, 0)], [(0, 0)]],), "layer 1 has 1 states"),
        (([[(0, 2), (1, 0)]],), "next state in layer 0 must be below 2"),
        (([[(0, 1), (1, 0)]], 2), "start must be below 2"),
        (([[(0, 1), (1, 0)]], 0, [-1]), "accept must be at least 0"),
    ],
)
def test_bad_programs(arguments, text):
    with pytest.raises(InputError, match=text):
        BranchingProgram(*arguments)


def test_bad_inputs_to_a_program():
    program = BranchingProgram([[(0, 1), (1, 0)]])
    with pytest.raises(InputError, match="reads 1 symbols; got 2"):
        program.accepts([0, 1])
    with pytest.raises(InputError, match="symbol 0 must be below 2"):
        program.accepts([2])
    with pytest.raises(InputError, match="must be a BranchingProgram"):
        acceptance_probability([[(0, 1), (1, 0)]])
