"""Plain fractions and plain polynomials, as the independent route."""

import random
from fractions import Fraction
from functools import reduce

from exactwalk import Graph
from exactwalk.graphs import ReedSolomonExpander, RotationMap, derandomized_square

# The least irreducible polynomial over GF(2) of each degree.
MODULI = {1: 0b10, 2: 0b111, 3: 0b1011, 4: 0b10011}


def identity(n):
    return [[Fraction(i == j) for j in range(n)] for i in range(n)]


def multiply(a, b):
    return [
        [sum(x * y for x, y in zip(r, c, strict=True)) for c in zip(*b, strict=True)] for r in a
    ]


def power(a, k):
    return reduce(multiply, [a] * k, identity(len(a)))


def table(oracle):
    return [[oracle.entry(i, j) for j in range(oracle.size)] for i in range(oracle.size)]


def substochastic(n, seed):
    """Columns that sum to at most 1, with zeros, leaks and unrelated denominators."""
    rng, columns = random.Random(seed), []
    for _ in range(n):
        weights = [rng.choice([0, 1, 2, 3, 7]) for _ in range(n)]
        total = max(1, sum(weights) + rng.choice([0, 0, 1]))
        columns.append([Fraction(w, total) for w in weights])
    return [list(row) for row in zip(*columns, strict=True)]


def field_product(a, b, bits):
    """Carry-less multiplication, then long division."""
    product = reduce(int.__xor__, (a << i for i in range(bits) if b >> i & 1), 0)
    for i in reversed(range(bits)):
        if product >> bits + i & 1:
            product ^= MODULI[bits] << i
    return product


def nisan(x, hashes, bits):
    if not hashes:
        return [x]
    *rest, (a, b) = hashes
    return nisan(x, rest, bits) + nisan(field_product(a, x, bits) ^ b, rest, bits)


def random_rotation(order, degree, seed):
    """A two-way labelling that is in general not consistent."""
    pairs = [(v, i) for v in range(order) for i in range(degree)]
    random.Random(seed).shuffle(pairs)
    return RotationMap.from_table([pairs[v * degree : (v + 1) * degree] for v in range(order)])


def squared(rotation, depth, field_bits=1):
    for _ in range(depth):
        expander = ReedSolomonExpander(rotation.degree.bit_length() - 1, field_bits)
        rotation = derandomized_square(rotation, expander)
    return rotation


def ring(order):
    """An expander of degree 3 on any number of vertices, whose map changes the label."""
    edges = [(v, (v + step) % order) for v in range(order) for step in (-1, 0, 1)]
    return Graph.from_edges(edges, vertices=range(order))
