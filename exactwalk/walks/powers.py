"""Moving a distribution along the edges of a chain."""

from collections.abc import Mapping

from exactwalk.graphs.graph import Graph
from exactwalk.linalg.scalars import Rational


def step(graph: Graph, masses: Mapping[int, Rational]) -> dict[int, Rational]:
    """One step of the walk, in fractions and only where there is mass."""
    moved: dict[int, Rational] = {}
    for s, mass in masses.items():
        share = mass / graph._degrees[s]
        for t, weight in graph._out[s].items():
            moved[t] = moved.get(t, 0) + share * weight
    return moved
