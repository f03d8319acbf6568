"""The exact pseudoinverse of a graph's Laplacian."""

from exactwalk.graphs.graph import Graph, LaplacianKind, as_graph
from exactwalk.linalg.matrix import Matrix
from exactwalk.linalg.subspaces import moore_penrose


def pseudoinverse(graph: Graph, laplacian: LaplacianKind = "random-walk") -> Matrix:
    """The Moore–Penrose inverse of I − W, or of D − A for ``"combinatorial"``."""
    return moore_penrose(as_graph(graph).laplacian(laplacian))
