"""The complete route: cut the circle where the inertia can change, and test one point of each arc.

Let I index a largest principal minor that is not identically zero. Wherever that minor is not
zero the rank is |I|, so the inertia is constant between its roots, and by continuity the
matrix is semidefinite at the roots if it is so on both sides. A real pencil takes conjugate
values at z and z̄, so the upper half of the circle is enough.
"""

from dataclasses import dataclass
from math import prod

from flint import fmpz_poly
from gmpy2 import mpq

from exactwalk.approximation.pencil import Pencil
from exactwalk.budget import require_within
from exactwalk.linalg.polynomials import descartes_bound, sign_at
from exactwalk.linalg.scalars import Rational


@dataclass(frozen=True)
class Arcs:
    """A division of the upper half circle; points are given by t = tan(θ/2)."""

    indices: tuple[int, ...]
    """The principal minor whose roots divide the circle."""
    factors: tuple[tuple[tuple[int, ...], int], ...]
    """That minor in u = 2 cos θ, up to a constant: coefficients from u⁰, with multiplicities."""
    cuts: tuple[Rational, ...]
    """Ascending. Descartes' rule shows at most one root between neighbours, and none outside."""
    samples: tuple[Rational, ...]
    """One of the cuts in each arc between roots."""


def divide_circle(pencil: Pencil) -> Arcs:
    """The arcs of a real pencil."""
    bits = max(part._den.bit_length() for part in (pencil.constant, pencil.linear)) + 20
    require_within(
        "seconds",
        pencil.size**5 * bits * max(1, bits / 1000) / 4e11,
        f"the complete decision on a pencil of order {pencil.size}",
    )
    indices = pencil.basis()
    _, factors = pencil.restricted(indices).determinant().numer().factor_squarefree()
    cuts, samples = _cut(prod((factor for factor, _ in factors), start=fmpz_poly([1])))
    listed = tuple((tuple(map(int, factor.coeffs())), power) for factor, power in factors)
    return Arcs(tuple(indices), listed, tuple(cuts), tuple(samples))


def _cosine_sum(t: Rational | None) -> Rational:
    """u at t, where None stands for t = ∞."""
    return mpq(-2) if t is None else 2 * (1 - t * t) / (1 + t * t)


def _cut(squarefree: fmpz_poly) -> tuple[list[Rational], list[Rational]]:
    cuts: list[Rational] = []
    samples: list[Rational] = []
    pending: list[tuple[Rational, Rational | None]] = [(mpq(0), None)]
    while pending:
        start, end = pending.pop()
        roots = descartes_bound(squarefree, _cosine_sum(end), _cosine_sum(start))
        at_an_end = not start or end is None
        if roots > (0 if at_an_end else 1) or (not start and end is None):
            middle = 2 * start + 1 if end is None else (start + end) / 2
            while not sign_at(squarefree, _cosine_sum(middle)):
                middle = (start + middle) / 2
            pending += [(middle, end), (start, middle)]
        elif end is not None:
            cuts.append(end)
            if roots or not samples:
                samples.append(end)
    return cuts, samples
