"""Walks of a fixed number of steps."""

from gmpy2 import mpq

from exactwalk.graphs.graph import Graph, Vertex
from exactwalk.linalg.matrix import Matrix
from exactwalk.linalg.scalars import Rational, integer
from exactwalk.walks.arguments import Vertices, as_chain, vertex_positions
from exactwalk.walks.powers import step


def _after(graph: Graph, masses: dict[int, Rational], steps: int) -> dict[int, Rational]:
    for _ in range(integer(steps, "steps", 0)):
        masses = step(graph, masses)
    return masses


def walk_probability(graph: Graph, source: Vertex, target: Vertex, steps: int) -> Rational:
    """The probability that a walk from ``source`` is at ``target`` after ``steps`` steps."""
    chain = as_chain(graph)
    end = chain.index(target)
    return _after(chain, {chain.index(source): mpq(1)}, steps).get(end, mpq(0))


def walk_distribution(graph: Graph, source: Vertex, steps: int) -> dict[Vertex, Rational]:
    """For every vertex, the probability that a walk from ``source`` is there after ``steps``."""
    chain = as_chain(graph)
    masses = _after(chain, {chain.index(source): mpq(1)}, steps)
    return {vertex: masses.get(i, mpq(0)) for i, vertex in enumerate(chain.vertices)}


def walk_matrix(graph: Graph, steps: int) -> Matrix:
    """The power Wᵏ: entry [t, s] is the probability of going from s to t in ``steps`` steps."""
    return as_chain(graph).transition_matrix() ** integer(steps, "steps", 0)


def conductance(graph: Graph, subset: Vertices, steps: int = 1) -> Rational:
    """The probability that a walk started in ``subset``, by degree, ends outside it."""
    chain = as_chain(graph)
    inside = vertex_positions(chain, subset, "subset")
    volume = sum(chain._degrees[s] for s in inside)
    masses = _after(chain, {s: chain._degrees[s] / volume for s in inside}, steps)
    return sum((mass for t, mass in masses.items() if t not in inside), mpq(0))
