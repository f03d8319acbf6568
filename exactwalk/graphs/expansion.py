"""λ(G) of Definition 5.1: the norm of W on the vectors orthogonal to the constants."""

from exactwalk.graphs.graph import Graph, as_graph
from exactwalk.graphs.rotation import RotationMap, require_regular
from exactwalk.linalg.algebraic import AlgebraicNumber
from exactwalk.linalg.matrix import Matrix
from exactwalk.linalg.norms import largest_ratio, norm_at_most
from exactwalk.linalg.psd import PSDVerdict


def graph_lambda(graph: Graph | RotationMap) -> AlgebraicNumber:
    """λ of a regular digraph, exactly.

    >>> from exactwalk import family
    >>> print(graph_lambda(family("petersen")), graph_lambda(family("debruijn:2,2")))
    2/3 1
    """
    rest = off_constants(graph)
    return largest_ratio(rest.T @ rest, Matrix.identity(rest.shape[0]))


def lambda_at_most(graph: Graph | RotationMap, bound: object) -> PSDVerdict:
    """Decide λ ≤ bound. If not, the verdict's ``witness`` is an x with ‖(W − J)x‖ > bound·‖x‖."""
    return norm_at_most(off_constants(graph), bound)


def off_constants(graph: Graph | RotationMap) -> Matrix:
    """W − J, whose spectral norm is λ."""
    if not isinstance(graph, RotationMap):
        graph = as_graph(graph)
        require_regular(graph, "graph")
    w = graph.transition_matrix()
    return w - Matrix.uniform(w.shape[0])
