"""Escape probabilities and the pseudoinverse."""

from flint import fmpq, fmpq_mat, fmpz_mat
from gmpy2 import mpq

import exactwalk as ew
from benchmarks import inputs
from benchmarks.harness import Contender, Job
from benchmarks.inputs import DEGREE


def _laplacian(n):
    """D − A, with a row for each source."""
    rows = inputs.adjacency(n)
    return [[DEGREE * (s == t) - count for t, count in enumerate(rows[s])] for s in range(n)]


def _escape_system(n):
    """The equations for reaching vertex 0 before vertex 1, from the other vertices."""
    rows = _laplacian(n)[2:]
    return [row[2:] for row in rows], [[-row[0]] for row in rows]


def our_escape(n):
    graph, escape_probabilities = inputs.graph(n), ew.escape_probabilities
    return lambda: escape_probabilities(graph, 0, 1)


def flint_escape(n):
    matrix, rhs = map(fmpz_mat, _escape_system(n))
    return lambda: matrix.solve(rhs)


def sympy_escape(n):
    matrix, rhs = map(inputs.sympy_matrix, _escape_system(n))
    return lambda: matrix.solve_den(rhs)


def our_pseudoinverse(n):
    graph, pseudoinverse = inputs.graph(n), ew.pseudoinverse
    return lambda: pseudoinverse(graph)


def flint_pseudoinverse(n):
    laplacian = fmpq_mat(_laplacian(n)).transpose() / DEGREE
    uniform = fmpq_mat(n, n, [fmpq(1, n)] * n**2)
    return lambda: (laplacian + uniform).inv() - uniform


def sympy_pseudoinverse(n):
    # This is DEGREE·n·(L + J).
    matrix = inputs.sympy_matrix([[n * x + DEGREE for x in row] for row in _laplacian(n)])

    def run():
        numerators, den = matrix.transpose().inv_den()
        return [mpq(DEGREE * n * x, den) - mpq(1, n) for x in numerators.to_list_flat()]

    return run


JOBS = [
    Job(
        "escape",
        "all escape probabilities",
        {"n": 2_000},
        Contender("exactwalk", our_escape, lambda values: list(values.values())[2:]),
        Contender("fmpz_mat.solve", flint_escape, fmpq_mat.entries),
        target=10,
        growth=[{"n": n} for n in (200, 500, 1_000, 2_000)],
        peers=[
            inputs.sympy_peer(sympy_escape, lambda r: [mpq(x, r[1]) for x in r[0].to_list_flat()]),
            inputs.storm_peer(
                lambda n: inputs.storm_check(n, 'P=? [!"v1" U "v0"]'), slice(2, None)
            ),
        ],
    ),
    Job(
        "large-escape",
        "all escape probabilities, beyond the reach of a dense baseline",
        {"n": 5_000},
        Contender("exactwalk", our_escape, lambda values: list(values.values())[2:]),
        growth=[{"n": n} for n in (5_000, 10_000)],
    ),
    Job(
        "pseudoinverse",
        "the pseudoinverse of I − W",
        {"n": 400},
        Contender("exactwalk", our_pseudoinverse, lambda matrix: matrix.entries()),
        Contender("fmpq_mat.inv of L + J", flint_pseudoinverse, fmpq_mat.entries),
        target=5,
        growth=[{"n": n} for n in (100, 200, 400)],
        peers=[inputs.sympy_peer(sympy_pseudoinverse)],
    ),
]
