"""Sparse systems whose principal minors are all nonzero, such as those of a Markov chain.

Paths, trees and other systems with little fill are eliminated in fractions, however badly they
are conditioned. Larger ones with much fill are lifted from floats. FLINT takes the rest.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from typing import Any, Literal

from flint import fmpz_mat
from gmpy2 import gcd, lcm, mpq, mpz

from exactwalk.budget import require_within
from exactwalk.linalg.matrix import Matrix
from exactwalk.linalg.scalars import Rational
from exactwalk.linalg.systems import inverse, require_dense_room, solve_flint
from exactwalk.progress import track

Rows = Sequence[Mapping[int, Rational]]
SparseAlgorithm = Literal["auto", "elimination", "lifting", "flint"]

# Up to these orders elimination, and then FLINT, need no planning to be the quickest.
_TINY, _SMALL = 6, 24
_LIFT_FROM = 100
_PROBE_FROM = 1000
# Elimination is the first choice if it updates no more entries than this for each row.
_LITTLE_FILL = 10


def solve_sparse(
    rows: Rows, rhs: Sequence[Rational], algorithm: SparseAlgorithm = "auto"
) -> list[Rational]:
    """The x with ``sum(a * x[j] for j, a in rows[i].items()) == rhs[i]`` for each i."""
    size = len(rows)
    if algorithm == "auto" and size <= _TINY:
        return _solve_by_elimination(rows, rhs, range(size))
    planned = algorithm == "auto" and size > _SMALL
    if planned or algorithm == "elimination":
        order = _pivot_order(rows, _LITTLE_FILL * size if planned else size**3)
        if order is not None:
            return _solve_by_elimination(rows, rhs, order)
    integers, right, den = _integer_system(rows, rhs)
    found = None
    if algorithm == "lifting" or (planned and size >= _LIFT_FROM):
        found = _solve_by_lifting(integers, right)
        if found is None and planned and (order := _pivot_order(rows, size**2 // 4)):
            return _solve_by_elimination(rows, rhs, order)
    numerators, common = found or _solve_by_flint(integers, right)
    den *= common
    return [mpq(numerator, den) for numerator in numerators]


def inverse_trace(rows: Rows, weights: Sequence[Rational]) -> Rational:
    """The trace of A⁻¹D, for D the diagonal matrix of ``weights``."""
    size = len(rows)
    order = _pivot_order(rows, 8 * _LITTLE_FILL * size)
    if order is None:
        require_inverse_room(rows)
        scales, integers = zip(*map(primitive_row, rows), strict=True) if rows else ((), ())
        result = inverse(Matrix._of(dense_form(integers)))
        return sum((result[i, i] * scales[i] * weights[i] for i in range(size)), mpq(0))
    # The trace is the derivative of log det(A + xD) at 0, and the pivots multiply to that det.
    table = [
        {j: _Dual(a, weights[i] if i == j else mpq(0)) for j, a in row.items()}
        for i, row in enumerate(rows)
    ]
    _eliminate(table, order)
    return sum((table[i][i].slope / table[i][i].value for i in order), mpq(0))


def require_inverse_room(rows: Rows) -> None:
    """Refuse a dense inverse that cannot fit, before any dense work is done."""
    size, what = len(rows), f"inverting a matrix of order {len(rows)}"
    require_within("memory", 200 * size * size, what)
    if size >= _PROBE_FROM:
        # One sparse solution shows how long the entries will be.
        column = solve_sparse(rows, [row[i] * (i % 7) for i, row in enumerate(rows)])
        bits = max(x.denominator.bit_length() for x in column)
        require_within("memory", size * size * bits // 2, what)


@dataclass(slots=True)
class _Dual:
    """value + slope·x, where x² = 0."""

    value: Rational
    slope: Rational

    def __add__(self, other: _Dual) -> _Dual:
        return _Dual(self.value + other.value, self.slope + other.slope)

    def __neg__(self) -> _Dual:
        return _Dual(-self.value, -self.slope)

    def __mul__(self, other: _Dual) -> _Dual:
        return _Dual(self.value * other.value, self.value * other.slope + self.slope * other.value)

    def __truediv__(self, other: _Dual) -> _Dual:
        quotient = self.value / other.value
        return _Dual(quotient, (self.slope - quotient * other.slope) / other.value)

    @property
    def denominator(self) -> Any:
        return self.slope.denominator


def _users(rows: Sequence[Mapping[int, object]]) -> list[set[int]]:
    """For each column, the other rows that have an entry in it; the last is for a right side."""
    users: list[set[int]] = [set() for _ in range(len(rows) + 1)]
    for i, row in enumerate(rows):
        for j in row:
            if i != j:
                users[j].add(i)
    return users


def _pivot_order(rows: Rows, budget: int) -> list[int] | None:
    """Markowitz's order of the diagonal, or None if it would update over ``budget`` entries."""
    uses, users = [row.keys() - {i} for i, row in enumerate(rows)], _users(rows)
    heap = [(len(uses[i]) * len(users[i]), i) for i in range(len(rows))]
    heapify(heap)
    order: dict[int, None] = {}
    while heap:
        cost, pivot = heappop(heap)
        if pivot in order or cost != len(uses[pivot]) * len(users[pivot]):
            continue
        budget -= cost
        if budget < 0:
            return None
        order[pivot] = None
        for near, links in ((users, uses), (uses, users)):
            for i in near[pivot]:
                links[i] |= links[pivot]
                links[i] -= {i, pivot}
        for i in uses[pivot] | users[pivot]:
            heappush(heap, (len(uses[i]) * len(users[i]), i))
    return list(order)


def _eliminate(table: list[dict[int, Any]], order: Sequence[int]) -> None:
    """Make the table triangular in this order of its diagonal."""
    users, size = _users(table), len(table)
    for done, pivot in enumerate(track(order, "Eliminating", size) if size > _SMALL else order):
        diagonal = table[pivot][pivot]
        others = [(j, a) for j, a in table[pivot].items() if j != pivot]
        if done % 256 == 255:
            _require_room(size, size - done, diagonal.denominator.bit_length())
        for j, _ in others:
            users[j].discard(pivot)
        for i in users[pivot]:
            row = table[i]
            factor = -row.pop(pivot) / diagonal
            for j, a in others:
                if j in row:
                    row[j] += factor * a
                else:
                    row[j] = factor * a
                    users[j].add(i)


def _require_room(size: int, remaining: int, bits: int) -> None:
    what = f"solving a system of order {size}"
    require_within("memory", remaining * bits, what)
    require_within("seconds", remaining * 1e-10 * bits**1.5, what)


def _solve_by_elimination(
    rows: Rows, rhs: Sequence[Rational], order: Sequence[int]
) -> list[Rational]:
    size = len(rows)
    table = [{**row, size: b} if b else dict(row) for row, b in zip(rows, rhs, strict=True)]
    _eliminate(table, order)
    x = [mpq(0)] * size + [mpq(-1)]
    for pivot in reversed(order):
        diagonal = table[pivot].pop(pivot)
        x[pivot] = -sum(a * x[j] for j, a in table[pivot].items()) / diagonal
        table[pivot].clear()
    return x[:size]


def primitive_row(row: Mapping[int, Rational]) -> tuple[Rational, dict[int, int]]:
    """The factor that turns a row into coprime integers, and those integers."""
    entries = row.values()
    scale = mpq(lcm(*[a.denominator for a in entries]), gcd(*[a.numerator for a in entries]))
    return scale, {j: int(a * scale) for j, a in row.items()}


def _integer_system(
    rows: Rows, rhs: Sequence[Rational]
) -> tuple[list[dict[int, int]], list[int], Any]:
    """Integer rows, an integer right-hand side, and the denominator of the latter."""
    scaled = [primitive_row(row) for row in rows]
    right = [b * scale for b, (scale, _) in zip(rhs, scaled, strict=True)]
    den = lcm(*{b.denominator for b in right})
    return [row for _, row in scaled], [int(b * den) for b in right], den


def _solve_by_lifting(rows: list[dict[int, int]], rhs: list[int]) -> tuple[list[Any], int] | None:
    import numpy as np

    from exactwalk.linalg.factorization import Entries
    from exactwalk.linalg.lifting import guess_solution
    from exactwalk.linalg.limbs import integer_array

    entries = Entries(
        len(rows),
        np.repeat(np.arange(len(rows)), [len(row) for row in rows]),
        np.array([j for row in rows for j in row]),
        integer_array([a for row in rows for a in row.values()]),
    )
    found = guess_solution(entries, integer_array(rhs)[:, None])
    if found is None:
        return None
    x, den = [mpz(numerator) for numerator in found[0]], found[1]
    for row, b in zip(rows, rhs, strict=True):
        if sum(a * x[j] for j, a in row.items()) != b * den:
            return None
    return x, den


def _solve_by_flint(rows: list[dict[int, int]], rhs: list[int]) -> tuple[list[Any], int]:
    if len(rows) > _SMALL:
        bits = sum(max(map(abs, row.values())).bit_length() for row in rows)
        require_dense_room(len(rows), 1, bits / len(rows))
    numerators, den = solve_flint(dense_form(rows), fmpz_mat(len(rhs), 1, rhs))
    return list(map(int, numerators.entries())), int(den)


def dense_form(rows: Sequence[Mapping[int, int]]) -> fmpz_mat:
    """The square matrix with these sparse rows."""
    matrix = fmpz_mat(len(rows), len(rows))
    for i, row in enumerate(rows):
        for j, a in row.items():
            matrix[i, j] = a
    return matrix
