"""Independent references on plain fractions and SymPy, and seeded instances."""

from fractions import Fraction

import numpy as np
import sympy

import exactwalk as ew
from exactwalk.linalg import Matrix, block


def fraction(value):
    return Fraction(int(value.numerator), int(value.denominator))


def symbolic(value):
    """A scalar of the package as a SymPy number."""
    if isinstance(value, ew.Gaussian):
        return symbolic(value.real) + sympy.I * symbolic(value.imag)
    return sympy.Rational(int(value.numerator), int(value.denominator))


def sympy_laplacian(graph, kind):
    n = len(graph)
    a = sympy.Matrix(
        n, n, lambda t, s: symbolic(graph.weight(graph.vertices[s], graph.vertices[t]))
    )
    degrees = [sum(a[:, s]) for s in range(n)]
    laplacian = sympy.diag(*degrees) - a
    if kind == "combinatorial":
        return laplacian
    return laplacian * sympy.diag(*(1 / d if d else 0 for d in degrees))


def doubly_stochastic(rng, n, terms=3):
    """The average of random permutation matrices, as rows of fractions."""
    rows = [[Fraction(0)] * n for _ in range(n)]
    for _ in range(terms):
        for s, t in enumerate(rng.sample(range(n), n)):
            rows[t][s] += Fraction(1, terms)
    return rows


def eulerian(rng, n, cycles=3):
    """A connected union of directed cycles with rational weights."""
    edges = []
    for length in [n] + [rng.randint(1, n) for _ in range(cycles)]:
        cycle, weight = rng.sample(range(n), length), Fraction(rng.randint(1, 3), rng.randint(1, 2))
        edges += [(cycle[i - 1], cycle[i], weight) for i in range(length)]
    return ew.Graph.from_edges(edges, vertices=range(n))


def lazy_cycle(n, laziness):
    """(1 − laziness)·C + laziness·I for the directed cycle C."""
    stay = Fraction(laziness)
    return ew.Matrix(
        [[stay * (t == s) + (1 - stay) * (t == (s + 1) % n) for s in range(n)] for t in range(n)]
    )


def gaussian_matrix(rng, rows, columns, denominator=1):
    def entry():
        return ew.Gaussian(rng.randint(-2, 2), rng.randint(-2, 2)) / denominator

    return ew.Matrix([[entry() for _ in range(columns)] for _ in range(rows)])


def breaks_definition(verdict):
    """Substitute a witness, in SymPy, into its notion's definition as the paper prints it."""
    pair, witness = verdict.pair, verdict.witness
    w, other, d = (m.to_sympy() for m in (pair.reference, pair.candidate, pair.degrees))
    x, y = (sympy.Matrix([symbolic(v) for v in vector]) for vector in (witness.x, witness.y))

    def form(a, matrix, b):
        return sympy.expand((a.H * matrix * b)[0])

    mass, both = form(x, d, x) + form(y, d, y), form(x, w, x) + form(y, w, y)
    if verdict.notion == "unit-circle":
        right = mass - sympy.Abs(both)
    elif verdict.notion == "min":
        right = mass - max(sympy.re(form(a, w, a) + form(b, other, b)) for a, b in ((x, y), (y, x)))
    else:
        right = mass - sympy.re(both)
    if verdict.notion in ("undirected", "directed") and not all(v.is_real for v in (*x, *y)):
        return False
    if verdict.notion == "undirected" and x != y:
        return False
    excess = sympy.Abs(form(x, w - other, y)) - symbolic(verdict.epsilon) / 2 * right
    return bool(excess.evalf(30, maxn=3000) > 0)


def beside(a, b):
    return block(
        [[a, Matrix.zeros(a.shape[0], b.shape[0])], [Matrix.zeros(b.shape[0], a.shape[0]), b]]
    )


def needed_in_floats(candidate, reference, angles):
    """Lemma 3.8(3) on a grid, for a reference of norm below 1."""
    w, error = reference.to_numpy(), (candidate - reference).to_numpy()
    worst = 0
    for z in np.exp(1j * np.asarray(angles)):
        root = np.linalg.inv(np.linalg.cholesky(np.eye(len(w)) - (z * w + (z * w).conj().T) / 2))
        worst = max(worst, np.linalg.norm(root @ error @ root.conj().T, 2))
    return worst
