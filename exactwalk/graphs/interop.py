"""Between a graph's sparse storage and matrices or other libraries' graphs."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import lcm
from typing import Any

from flint import fmpz_mat

from exactwalk.budget import require_within
from exactwalk.errors import InputError
from exactwalk.linalg.conversion import nearest_float
from exactwalk.linalg.matrix import Matrix, as_matrix, square_size
from exactwalk.linalg.scalars import Rational

Arcs = Sequence[Mapping[int, Rational]]


def matrix_entries(matrix: Any) -> tuple[int, Iterator[tuple[int, int, object]]]:
    """The order of a square matrix and its nonzero entries. A sparse one is never made dense."""
    if hasattr(matrix, "tocoo"):
        if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"the matrix must be square; got shape {matrix.shape}")
        require_within("vertices", matrix.shape[0], "the order of the matrix")
        coo = matrix.tocoo()
        return coo.shape[0], zip(coo.row.tolist(), coo.col.tolist(), coo.data.tolist(), strict=True)
    dense = as_matrix(matrix)
    entries = ((i, j, v) for i, row in enumerate(dense) for j, v in enumerate(row) if v)
    return square_size(dense), entries


def to_matrix(out: Arcs, divisors: Sequence[Rational]) -> Matrix:
    """The matrix whose column s holds the arcs out of s, divided by ``divisors[s]``."""
    entries = [(t, s, w / divisors[s]) for s, row in enumerate(out) for t, w in row.items()]
    den = lcm(*{int(value.denominator) for _, _, value in entries})
    require_within("memory", len(entries) * den.bit_length() // 8, "the graph's exact matrix")
    numerators = fmpz_mat(len(out), len(out))
    for t, s, value in entries:
        numerators[t, s] = int(value * den)
    return Matrix._of(numerators, den)


def to_networkx(
    vertices: Iterable[Hashable],
    edges: Iterable[tuple[Hashable, Hashable, Rational]],
    directed: bool,
) -> Any:
    """A NetworkX graph with exact weights in Python's own number types."""
    import networkx as nx

    graph: Any = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(vertices)
    for source, target, weight in edges:
        top, bottom = int(weight.numerator), int(weight.denominator)
        graph.add_edge(source, target, weight=top if bottom == 1 else Fraction(top, bottom))
    return graph


def to_scipy(out: Arcs) -> Any:
    """A CSR array of rounded weights, with a row for each source."""
    from scipy.sparse import csr_array

    sources = [s for s, row in enumerate(out) for _ in row]
    targets = [t for row in out for t in row]
    values = [nearest_float(int(w.numerator), int(w.denominator)) for r in out for w in r.values()]
    return csr_array((values, (sources, targets)), shape=(len(out), len(out)), dtype=float)
