"""Graphs for these tests, and answers by routes that do not use the package."""

from fractions import Fraction

import numpy as np
import sympy

from exactwalk import Graph

# Rows are sources. The first is irregular and not Eulerian; the second is undirected.
DIGRAPH = np.array([[0, 2, 1, 0], [1, 0, 3, 0], [0, 0, 1, 1], [5, 1, 0, 0]], dtype=float)
NETWORK = np.array([[0, 2, 1, 0], [2, 0, 3, 0], [1, 3, 0, 5], [0, 0, 5, 0]], dtype=float)
LABELS = ["a", "b", "c", "d"]


def graph_of(weights, labels=LABELS):
    return Graph.from_matrix(weights, "rows", vertices=labels)


def transition(weights):
    return weights / weights.sum(axis=1, keepdims=True)


def combinatorial(weights):
    return np.diag(weights.sum(axis=1)) - weights


def random_walk(weights):
    return np.eye(len(weights)) - transition(weights)


def pinv(matrix):
    """With a cutoff far from both the noise and the true singular values of these tests."""
    return np.linalg.pinv(matrix, rcond=1e-11)


def resistances(inverse):
    diagonal = np.diag(inverse)
    return diagonal[:, None] + diagonal[None, :] - inverse - inverse.T


def hitting(p, target):
    rest = [v for v in range(len(p)) if v not in target]
    times = np.zeros(len(p))
    times[rest] = np.linalg.solve(np.eye(len(rest)) - p[np.ix_(rest, rest)], np.ones(len(rest)))
    return times


def escape(p, target, avoid):
    rest = [v for v in range(len(p)) if v not in target + avoid]
    values = np.zeros(len(p))
    values[target] = 1
    system = np.eye(len(rest)) - p[np.ix_(rest, rest)]
    values[rest] = np.linalg.solve(system, p[rest] @ values)
    return values


def gth(p):
    """The stationary distribution of an irreducible chain, without a subtraction."""
    p = p.copy()
    for k in range(len(p) - 1, 0, -1):
        p[:k, k] /= p[k, :k].sum()
        p[:k, :k] += np.outer(p[:k, k], p[k, :k])
    pi = np.ones(len(p), dtype=p.dtype)
    for k in range(1, len(p)):
        pi[k] = pi[:k] @ p[:k, k]
    return pi / pi.sum()


def rational_matrix(array):
    return sympy.Matrix([[sympy.Rational(*float(x).as_integer_ratio()) for x in r] for r in array])


def fractions(matrix):
    return [[Fraction(int(x.p), int(x.q)) for x in row] for row in matrix.tolist()]


def exact_pinv(array):
    """The pseudoinverse of the floats as they are, in SymPy."""
    matrix = rational_matrix(array)
    if matrix.is_zero_matrix:
        return fractions(matrix)
    c, f = matrix.rank_decomposition()
    return fractions(f.T * (c.T * matrix * f.T).inv() * c.T)
