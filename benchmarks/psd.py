"""Deciding positive semidefiniteness."""

import random
from functools import partial

from flint import fmpz_mat

import exactwalk as ew
from benchmarks import inputs
from benchmarks.harness import Contender, Job


def gram(n, nullity=0, shift=0):
    """BᵀB for random digits B, whose kernel has long entries, plus ``shift``·2⁻¹⁰⁰·I, scaled."""
    generator, rank = random.Random(1), n - nullity
    factor = fmpz_mat(rank, n, [generator.randint(-9, 9) for _ in range(rank * n)])
    matrix = factor.transpose() * factor
    return matrix * 2**100 + matrix**0 * shift if shift else matrix


def laplacian(n):
    """The Laplacian of a complete graph with weights of 300 bits."""
    generator, rows = random.Random(1), [[0] * n for _ in range(n)]
    for i in range(n):
        for j in range(i):
            rows[i][j] = rows[j][i] = -generator.getrandbits(300)
    for i, row in enumerate(rows):
        row[i] = -sum(row)
    return fmpz_mat(rows)


def ours(build, n):
    matrix, is_psd = ew.Matrix(build(n)), ew.is_psd
    return lambda: bool(is_psd(matrix))


def flint_signs(build, n):
    negated = -build(n)
    return lambda: all(c >= 0 for c in negated.charpoly().coeffs())


def sympy_signs(build, n):
    negated = inputs.sympy_matrix([list(map(int, row)) for row in (-build(n)).tolist()])
    return lambda: all(c >= 0 for c in negated.charpoly())


def _job(name, title, build, orders, target=None):
    return Job(
        name,
        f"PSD, {title}",
        {"n": 200},
        Contender("exactwalk", partial(ours, build)),
        Contender("signs of charpoly", partial(flint_signs, build)),
        target,
        growth=[{"n": n} for n in orders],
        peers=[inputs.sympy_peer(partial(sympy_signs, build))] if target else [],
    )


JOBS = [
    _job("psd-definite", "definite", gram, (50, 200, 400), target=10),
    _job("psd-kernel", "a kernel of dimension 2", partial(gram, nullity=2), (50, 200, 400), 10),
    _job("psd-near", "indefinite by 2⁻¹⁰⁰", partial(gram, nullity=2, shift=-1), (50, 200)),
    _job("psd-long", "a Laplacian with entries of 300 bits", laplacian, (50, 200)),
]
