import random
from itertools import pairwise, product

import pytest

from exactwalk import family
from exactwalk.errors import InputError, LimitError
from exactwalk.graphs import CayleyExpander, ReedSolomonExpander, derandomized_square
from exactwalk.smallspace import InPlaceRotation, traced_peak
from tests.smallspace.reference import random_rotation, ring, squared


def agrees_everywhere(rotation):
    in_place = InPlaceRotation(rotation)
    arguments = product(range(rotation.order), range(rotation.degree))
    return all(in_place(v, i) == rotation(v, i) for v, i in arguments)


@pytest.mark.parametrize(("dimension", "bits"), [(1, 1), (1, 3), (4, 2), (5, 2), (4, 3), (6, 1)])
def test_the_expander_is_the_stored_one(dimension, bits):
    assert agrees_everywhere(ReedSolomonExpander(dimension, bits))


@pytest.mark.parametrize("depth", range(4))
def test_the_iterated_map_is_the_recursive_one(depth):
    assert agrees_everywhere(squared(random_rotation(3, 4, depth), depth))


def test_any_degrees_and_expanders_that_change_the_label():
    rotation = random_rotation(4, 5, 0)
    for _ in range(3):
        rotation = derandomized_square(rotation, ring(rotation.degree))
    assert agrees_everywhere(rotation)


def test_an_expander_may_be_the_graph_and_a_table_may_be_the_expander():
    square = derandomized_square(ReedSolomonExpander(3, 1), CayleyExpander(2, [1, 2, 3, 3]))
    assert agrees_everywhere(squared(square, 1))


def test_a_degree_of_hundreds_of_bits():
    square = squared(random_rotation(5, 8, 2), 7, field_bits=20)
    label = random.Random(0).randrange(square.degree)
    assert InPlaceRotation(square)(3, label) == square(3, label)


def test_a_graph_gets_its_sorted_labelling():
    assert InPlaceRotation(family("cycle:4"))(2, 0) == (1, 1)


def test_calls_double_and_bits_grow_linearly_with_the_depth():
    bits = []
    for depth in range(2, 10):
        square = squared(random_rotation(3, 4, 0), depth, field_bits=2)
        run = InPlaceRotation(square).measure(2, square.degree - 1)
        assert run.value == square(2, square.degree - 1)
        assert run.calls == {"expander": 2**depth - 1, "graph": 2**depth}
        assert (run.frames, run.numbers) == (4, 0)
        assert run.bits >= square.degree.bit_length()
        bits.append(run.bits)
    # Each level adds a digit of 4 bits, a bit of the counter, and at times a bit of an index.
    assert all(3 <= later - earlier <= 8 for earlier, later in pairwise(bits))


def test_tracemalloc_agrees_that_the_growth_is_linear():
    def both(depth):
        square = squared(random_rotation(3, 4, 0), depth, field_bits=30)
        in_place, label = InPlaceRotation(square), square.degree - 1
        return in_place.measure(2, label).bits, traced_peak(in_place, 2, label)

    (few_bits, few_bytes), (bits, size) = both(3), both(8)
    # The interpreter's integers are immutable, so an update holds up to three or four copies.
    assert (bits - few_bits) / 8 <= size - few_bytes <= 6 * (bits - few_bits) / 8


def test_the_expander_holds_its_argument_only_once():
    expander = ReedSolomonExpander(1000, 5)
    assert 1010 <= InPlaceRotation(expander).measure(expander.order - 1, 1023).bits <= 1070


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((3, 0), "vertex must be below 3"), ((0, 4), "label must be below 4"), ((0, 0.5), "label")],
)
def test_arguments_out_of_range(arguments, message):
    with pytest.raises(InputError, match=message):
        InPlaceRotation(random_rotation(3, 4, 0)).measure(*arguments)


def test_a_hopeless_depth_is_refused():
    with pytest.raises(LimitError, match=r"depth 40 would take about .* --limit seconds=N"):
        InPlaceRotation(squared(random_rotation(3, 4, 0), 40))(0, 0)
