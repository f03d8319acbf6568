"""Checks an exactwalk certificate, using only the standard library.

    python checker.py [--no-limits] FILE

Exit status: 0 valid, 1 false or forged, 2 unreadable or oversized. It searches for nothing, and
builds every matrix that it tests from the claim; the proof only says how to test them. The format
and the mathematics are in docs/certificates.md.
"""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from fractions import Fraction
from functools import reduce
from itertools import accumulate, pairwise
from math import gcd, inf, lcm, prod
from operator import mul
from typing import Any

VERSION = 1
MAX_BYTES = 2**27
MAX_WORK = 6 * 10**11  # About ten minutes, in nanoseconds.
NUMBER = re.compile(r"(-?[0-9]+)(?:/([0-9]+))?")
COMPLEX = re.compile(r"(?:(-?[0-9/]+)(?:\+|(?=-)))?(-?[0-9/]+)i")
work_left: ContextVar[float] = ContextVar("work_left", default=MAX_WORK)


class Invalid(Exception):
    """The proof does not establish the claim."""


class Unreadable(Exception):
    """The file states no claim that can be read."""


class Oversized(Exception):
    """The file, or the work of checking it, is beyond the limits."""


def need(condition: object, problem: str) -> None:
    if not condition:
        raise Invalid(problem)


def spend(products: int, bits: int, other_bits: int, kept: int = 0) -> None:
    """Charge for multiplications, and for the ``kept`` results, before any is computed."""
    work_left.set(work_left.get() - products * (50 + (bits // 30 + 1) * (other_bits // 30 + 1)))
    if work_left.get() < 0:
        raise Oversized("checking it would take too long")
    if work_left.get() < inf and kept * (40 + (bits + other_bits) // 8) > 2 * MAX_BYTES:
        raise Oversized("checking it would take too much memory")


class Mat:
    """A rational matrix: integer ``rows`` over one positive denominator."""

    def __init__(self, rows: Sequence[Sequence[int]], den: int = 1) -> None:
        self.bits = max([den, *(abs(x) for row in rows for x in row)]).bit_length()
        spend(10 * sum(map(len, rows)), self.bits, den.bit_length() // 10)
        common = gcd(den, *(x for row in rows for x in row))
        self.rows, self.den = [[x // common for x in row] for row in rows], den // common
        self.shape = len(rows), len(rows[0]) if rows else 0

    @staticmethod
    def of(rows: Sequence[Sequence[Fraction | int]]) -> Mat:
        den, count = 1, sum(map(len, rows))
        for other in {x.denominator for row in rows for x in row}:
            spend(2, den.bit_length(), other.bit_length())
            den = lcm(den, other)
            spend(0, den.bit_length(), 0, kept=count)
        return Mat([[x.numerator * (den // x.denominator) for x in row] for row in rows], den)

    @staticmethod
    def diagonal(values: Sequence[Fraction | int]) -> Mat:
        spend(20 * len(values) ** 2, 0, 0, kept=len(values) ** 2)
        return Mat.of([[x * (i == j) for j in range(len(values))] for i, x in enumerate(values)])

    @property
    def T(self) -> Mat:
        return Mat(list(zip(*self.rows, strict=True)), self.den)

    def __mul__(self, factor: Fraction | int) -> Mat:
        spend(prod(self.shape), self.bits, factor.numerator.bit_length(), kept=prod(self.shape))
        rows = [[x * factor.numerator for x in row] for row in self.rows]
        return Mat(rows, self.den * factor.denominator)

    def __add__(self, other: Mat) -> Mat:
        need(self.shape == other.shape, "matrices of different shapes are combined")
        spend(2 * prod(self.shape), self.bits, other.bits, kept=prod(self.shape))
        pairs = (zip(a, b, strict=True) for a, b in zip(self.rows, other.rows, strict=True))
        rows = [[x * other.den + y * self.den for x, y in row] for row in pairs]
        return Mat(rows, self.den * other.den)

    def __sub__(self, other: Mat) -> Mat:
        return self + other * -1

    def __matmul__(self, other: Mat) -> Mat:
        need(self.shape[1] == other.shape[0], "matrices of different shapes are multiplied")
        entries = self.shape[0] * other.shape[1]
        spend(entries * self.shape[1], self.bits, other.bits, kept=entries)
        columns = list(zip(*other.rows, strict=True))
        rows = [[sum(map(mul, row, column)) for column in columns] for row in self.rows]
        return Mat(rows, self.den * other.den)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mat) and (self.rows, self.den) == (other.rows, other.den)

    def part(self, indices: Sequence[int]) -> Mat:
        return Mat([[self.rows[i][j] for j in indices] for i in indices], self.den)

    def first(self) -> Fraction:
        return Fraction(self.rows[0][0], self.den)

    def sums(self) -> list[Fraction]:
        """The absolute row sums."""
        return [Fraction(sum(map(abs, row)), self.den) for row in self.rows]


def blocks(a: Mat, b: Mat, c: Mat, d: Mat) -> Mat:
    """[[a, b], [c, d]], for four matrices of one shape."""
    need(a.shape == b.shape == c.shape == d.shape, "blocks of different shapes are joined")
    den = lcm(a.den, b.den, c.den, d.den)
    w, x, y, z = ((m * den).rows for m in (a, b, c, d))
    return Mat([p + q for p, q in zip(w + y, x + z, strict=True)], den)


def embed(real: Mat, imag: Mat) -> Mat:
    """A complex matrix as a real one. This respects products, adjoints and definiteness."""
    return blocks(real, imag * -1, imag, real)


# Reading.


def whole(digits: str) -> int:
    """int(digits), past Python's limit on the length."""
    if len(digits) < 600:
        return int(digits)
    half, sign = len(digits) // 2, -1 if digits[0] == "-" else 1
    return int(whole(digits[:-half]) * 10**half + sign * whole(digits[-half:]))


def number(text: Any) -> Fraction:
    match = NUMBER.fullmatch(text) if isinstance(text, str) else None
    if match is None or not (match[2] or "1").strip("0"):
        raise Unreadable(f'a number must be a string "p" or "p/q"; got {text!a:.40}')
    spend(1, 3 * len(text), 3 * len(text))
    return Fraction(whole(match[1]), whole(match[2] or "1"))


def items(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise Unreadable(f"a list is needed; got {value!a:.40}")
    return value


def numbers(value: Any) -> list[Fraction]:
    return [number(text) for text in items(value)]


def choice(value: Any, *allowed: Any, name: str = "a word of the claim") -> Any:
    if not any(type(value) is type(word) and value == word for word in allowed):
        raise Unreadable(f"{name} must be one of {list(allowed)}; got {value!a:.40}")
    return value


def matched(things: list[Any], proofs: Any, name: str) -> list[tuple[Any, Any]]:
    need(len(items(proofs)) == len(things), f"{name} has no proof, or more than one")
    return list(zip(things, proofs, strict=True))


def fields(value: Any, names: str) -> list[Any]:
    """The values of an object that has these keys and no other."""
    if not isinstance(value, dict) or set(value) != set(names.split()):
        raise Unreadable(f"an object is needed with exactly the keys: {names}")
    return [value[name] for name in names.split()]


def complex_matrix(value: Any) -> tuple[Mat, Mat]:
    """Real and imaginary parts."""
    rows = [items(row) for row in items(value)]
    if not rows or not rows[0] or any(len(row) != len(rows[0]) for row in rows):
        raise Unreadable("a matrix must have rows of one positive length")
    spend(0, 0, 0, kept=len(rows) * len(rows[0]))

    def split(text: Any) -> tuple[Fraction, Fraction | int]:
        match = COMPLEX.fullmatch(text) if isinstance(text, str) and text[-1:] == "i" else None
        return (number(match[1] or "0"), number(match[2])) if match else (number(text), 0)

    pairs = [[split(text) for text in row] for row in rows]
    return Mat.of([[p[0] for p in r] for r in pairs]), Mat.of([[p[1] for p in r] for r in pairs])


def matrices(*values: Any, real: bool = False, embedded: bool = False) -> list[Mat]:
    """All are embedded if one is complex; ``real`` forbids that and ``embedded`` forces it."""
    parts = [complex_matrix(value) for value in values]
    is_real = not any(any(imag.sums()) for _, imag in parts)
    need(is_real or not real, "a matrix or vector that must be real is complex")
    return [a if is_real and not embedded else embed(a, b) for a, b in parts]


def indices(value: Any, size: int) -> list[int]:
    need(all(type(i) is int and 0 <= i < size for i in items(value)), "an index is out of range")
    need(len(set(value)) == len(value), "an index is repeated")
    return list(value)


# Semidefiniteness.


def afford_eliminating(size: int, bits: int, times: int = 1) -> None:
    spend(times * size**3 // 2, size * bits // 3, size * bits // 2, kept=size**2 // 4)


def eliminate(a: Mat, *, definite: bool = False) -> tuple[int, Fraction]:
    """Rank and determinant by Bareiss's elimination; ``definite`` also demands that A ⪰ 0."""
    rows, rank, sign, last, size = a.rows, 0, 1, 1, a.shape[0]
    for _ in range(size):
        at = next((i for i, row in enumerate(rows) if row[0]), None)
        if definite:
            need(at is None or (at == 0 and rows[0][0] > 0), "a matrix is not semidefinite")
        if at is None:
            rows = [row[1:] for row in (rows[1:] if definite else rows)]
            continue
        (pivot, *top), rest = rows[at], rows[:at] + rows[at + 1 :]
        rows = [
            [(pivot * x - r[0] * y) // last for x, y in zip(r[1:], top, strict=True)] for r in rest
        ]
        rank, sign, last = rank + 1, sign * (-1) ** at, pivot
    return rank, Fraction(sign * last * (rank == size), a.den**size)


def check_semidefinite(a: Mat, proof: Any) -> None:
    need(a == a.T, "a matrix that must be symmetric is not")
    if proof == {"method": "elimination"}:
        afford_eliminating(a.shape[0], a.bits)
        eliminate(a, definite=True)
        return
    method, dropped, kernel, scale, factor = fields(proof, "method dropped kernel scale factor")
    need(method == "dominance", "an unknown method of proof")
    dropped = indices(dropped, a.shape[0])
    if dropped:  # Adding kernel vectors clears these coordinates of any x, and keeps x*Ax.
        (k,) = matrices(kernel, real=True)
        need(not any((k @ a).sums()), "a kernel vector is not in the kernel")
        pattern = [[i for i in dropped if row[i]] for row in k.rows]
        need(pattern == [[i] for i in dropped], "the kernel clears too little")
    rest = a.part(sorted(set(range(a.shape[0])) - set(dropped)))
    scales, r = Mat.of([numbers(scale)]), Mat.of([numbers(row) for row in items(factor)])
    s = scales.rows[0]
    need(all(s) and len(s) == len(r.rows) == len(rest.rows), "the scale or factor is unfit")
    spend(len(s) * sum(map(len, r.rows)), r.bits, r.bits, kept=len(s) ** 2)
    spend(2 * len(s) ** 2, rest.bits + scales.bits, scales.bits, kept=len(s) ** 2)
    # Short rows of R count as padded with zeros. SAS − RRᵀ must be diagonally dominant.
    gram = Mat([[sum(map(mul, p, q)) for q in r.rows] for p in r.rows], r.den**2)
    scaled = [[s[i] * x * s[j] for j, x in enumerate(row)] for i, row in enumerate(rest.rows)]
    for i, row in enumerate((Mat(scaled, rest.den * scales.den**2) - gram).rows):
        need(2 * row[i] >= sum(map(abs, row)), "a remainder is not diagonally dominant")


# The unit circle: M(z) = A₀ + zA₁ + z̄A₁ᵀ, with A₀ and A₁ real.


def value(poly: Sequence[Fraction], x: Fraction) -> Fraction:
    return sum((c * x**i for i, c in enumerate(poly)), Fraction(0))


def times(p: Sequence[Fraction], q: Sequence[Fraction]) -> list[Fraction]:
    result = [Fraction(0)] * (len(p) + len(q) - 1)
    for i, x in enumerate(p):
        for j, y in enumerate(q):
            result[i + j] += x * y
    return result


def roots_at_most(poly: Sequence[Fraction], low: Fraction, high: Fraction) -> int:
    """Descartes' bound on the roots in an open interval."""
    bits = len(poly) * Mat.of([[low, high]]).bits
    spend(10 * len(poly) ** 2, bits + Mat.of([poly]).bits, bits)
    moved = [Fraction(0)]
    for c in reversed(poly):  # poly(low + (high − low)x), with one zero too many on top
        moved = times(moved, [low, high - low])
        moved[0] += c
    pending, signs = Mat.of([moved[:-1]]).rows[0], []
    while pending:  # Reverse, then shift by 1: each pass leaves one coefficient.
        *pending, last = accumulate(pending)
        signs += [last > 0] if last else []
    return sum(a != b for a, b in pairwise(signs))


def check_arcs(a0: Mat, a1: Mat, proof: Any) -> None:
    """The inertia is constant between the roots of a largest principal minor, in u = z + 1/z."""
    _, chosen, listed, cuts, samples = fields(proof, "method indices factors cuts samples")
    chosen = indices(chosen, a0.shape[0])
    stated = [fields(factor, "coefficients power") for factor in items(listed)]
    factors = [(numbers(coefficients), power) for coefficients, power in stated]
    need(all(len(f) > 1 and type(e) is int and e > 0 for f, e in factors), "a factor is unfit")
    need(sum((len(f) - 1) * e for f, e in factors) <= len(chosen), "the factors are too long")
    points, table = range(2, len(chosen) + 4), []  # With each 1/z, they fix every minor.
    largest = blocks(a0, a1, a1, a0).bits + 2 * points[-1].bit_length()
    afford_eliminating(a0.shape[0], largest, len(points) * (1 + (len(chosen) < a0.shape[0])))
    for z in points:
        m, u = a0 + a1 * z + a1.T * Fraction(1, z), z + Fraction(1, z)
        if len(chosen) < a0.shape[0]:
            need(eliminate(m)[0] <= len(chosen), "the minor is not a largest one")
        spend(len(chosen), *[sum(Mat.of([f]).bits * e for f, e in factors)] * 2)
        table.append((eliminate(m.part(chosen))[1], prod(value(f, u) ** e for f, e in factors)))
    p, q = max(table, key=lambda pair: abs(pair[0]))
    need(p and q and all(x * q == y * p for x, y in table), "the factors are not the minor's")
    poly, ts = reduce(times, (f for f, _ in factors), [Fraction(1)]), numbers(cuts)
    need(ts and all(a < b for a, b in pairwise([Fraction(0), *ts])), "the cuts do not ascend")
    us = [Fraction(2), *(2 * (1 - t * t) / (1 + t * t) for t in ts), Fraction(-2)]
    counts = [roots_at_most(poly, low, high) for high, low in pairwise(us)]
    need(all(value(poly, u) for u in us[1:-1]), "a cut is a root")
    need(counts[0] == counts[-1] == 0 and max(counts) <= 1, "the cuts do not separate the roots")
    tested = [t for i, t in enumerate(ts) if i == 0 or counts[i]]
    for t, sample in matched(tested, samples, "an arc"):
        cos, sin = (1 - t * t) / (1 + t * t), 2 * t / (1 + t * t)
        check_semidefinite(embed(a0 + (a1 + a1.T) * cos, (a1 - a1.T) * sin), sample)


def check_circle(candidate: Mat, w: Mat, d: Mat, epsilon: Fraction, proof: Any) -> None:
    need(epsilon >= 0, "epsilon is negative")
    error, half, zero = candidate - w, w * (-epsilon / 2), w * 0
    a0, a1 = blocks(d * epsilon, error, error.T, d * epsilon), blocks(half, zero, zero, half)
    if isinstance(proof, dict) and proof.get("method") == "arcs":
        check_arcs(a0, a1, proof)
        return
    method, rows, inner = fields(proof, "method matrix semidefinite")
    need(method == "splitting", "an unknown method of proof")
    (x,) = matrices(rows, real=True)  # At (v, zv) this matrix's form is v*M(z)v.
    check_semidefinite(blocks(x, a1, a1.T, a0 - x), inner)


# The four kinds of claim. Each reads its claim, yields it in words, and then tests the proof.


def forms(notion: str, candidate: Mat, w: Mat, d: Mat) -> list[tuple[Mat, Mat]]:
    """The pairs (M, N) for which the notion asserts |x*Ey| ≤ ε/2·(x*Mx + y*Ny)."""
    u, v = (d - (m + m.T) * Fraction(1, 2) for m in (w, candidate))
    return [(u, v), (v, u)] if notion == "min" else [(u, u)]


def check_witness(notion: str, candidate: Mat, w: Mat, d: Mat, eps: Fraction, proof: Any) -> None:
    z, xs, ys = fields(proof, "z x y")
    re_z, im_z = (m.first() for m in complex_matrix([[z]]))
    need(re_z**2 + im_z**2 == 1, "z is not on the unit circle")
    need(re_z == 1 or notion == "unit-circle", "z must be 1 for this notion")
    need(xs == ys or notion != "undirected", "x must equal y for this notion")
    columns = ([[entry] for entry in items(vector)] for vector in (xs, ys))
    x, y = matrices(*columns, real=notion.endswith("directed"), embedded=True)
    unit, cross = Mat.diagonal([1] * (d.shape[0] // 2)), x.T @ (candidate - w) @ y
    pairs = forms(notion, candidate, embed(unit * re_z, unit * im_z) @ w, d)
    right = min(eps / 2 * (x.T @ m @ x + y.T @ n @ y).first() for m, n in pairs)
    need(right < 0 or (cross.T @ cross).first() > right**2, "the witness does not break the bound")


def approximation(claim: Any, proof: Any) -> Iterator[str]:
    names = "kind notion epsilon holds candidate reference degrees"
    _, notion, text, holds, first, second, diagonal = fields(claim, names)
    epsilon, degrees = number(text), numbers(diagonal)
    choice(notion, "undirected", "directed", "complex", "unit-circle", "min")
    embedded = not choice(holds, True, False)
    candidate, w = matrices(first, second, real=notion.endswith("directed"), embedded=embedded)
    weighted = ", with the stated degrees in the place of I" * any(x != 1 for x in degrees)
    verb = ("is" if holds else "is NOT") + (" an" if notion == "undirected" else " a")
    subject = f"the candidate (order {len(first)}) {verb} {notion} approximation of the reference"
    yield f"{subject} with epsilon = {text}{weighted}"
    need(epsilon >= 0 and all(x > 0 for x in degrees), "epsilon or a degree is out of range")
    need(len(degrees) == len(first) == len(first[0]), "the orders differ")
    d, error = Mat.diagonal(degrees * (w.shape[0] // len(degrees))), candidate - w
    need(notion != "undirected" or (w == w.T and error == error.T), "a matrix is not symmetric")
    if not holds:
        check_witness(notion, candidate, w, d, epsilon, proof)
    elif notion == "unit-circle":
        check_circle(candidate, w, d, epsilon, proof)
    else:
        for (m, n), inner in matched(forms(notion, candidate, w, d), proof, "a block"):
            check_semidefinite(blocks(m * epsilon, error, error.T, n * epsilon), inner)


def psd(claim: Any, proof: Any) -> Iterator[str]:
    _, holds, rows = fields(claim, "kind holds matrix")
    (a,) = matrices(rows, embedded=not choice(holds, True, False))
    yield f"the matrix (order {len(rows)}) is {'' if holds else 'NOT '}positive semidefinite"
    if holds:
        check_semidefinite(a, proof)
    else:
        (x,) = matrices([[entry] for entry in items(fields(proof, "x")[0])], embedded=True)
        need(a == a.T and (x.T @ a @ x).first() < 0, "x*Ax is not negative")


def pseudoinverse(claim: Any, proof: Any) -> Iterator[str]:
    _, rows, inverse = fields(claim, "kind matrix pseudoinverse")
    a, p = matrices(rows, inverse)
    yield f"the pseudoinverse is the Moore-Penrose inverse of the matrix ({len(rows)} rows)"
    need(proof is None, "this claim takes no proof")
    ap, pa = a @ p, p @ a
    need(ap == ap.T and pa == pa.T and ap @ a == a and pa @ p == p, "a Penrose equation fails")


def components(a: Mat) -> list[list[int]]:
    """Of an Eulerian graph, in which what can be reached can also reach back."""
    found, unseen = [], list(range(a.shape[0]))
    while unseen:
        part = [unseen.pop(0)]
        for i in part:
            part += [j for j in unseen if a.rows[i][j]]
            unseen = [j for j in unseen if not a.rows[i][j]]
        found.append(sorted(part))
    return found


def check_inverse(a: Mat, p: Mat, kind: str, bound: Fraction) -> None:
    """On one component: if P vanishes where L⁺ does, then L⁺ − P = RL⁺ for R = L⁺L − PL."""
    n, degrees = a.shape[0], a.sums()
    laplacian, ones = Mat.diagonal(degrees) - a, Mat([[1]] * n)
    kernel = ones
    if kind == "random-walk" and n > 1:
        laplacian, kernel = laplacian @ Mat.diagonal([1 / x for x in degrees]), a @ ones
    need(not any((p @ ones).sums() + (kernel.T @ p).sums()), "the result meets a kernel")
    projection = Mat.diagonal([1] * n) - kernel @ kernel.T * (1 / (kernel.T @ kernel).first())
    size = max((projection - p @ laplacian).sums())
    need(size < 1 and size * max(p.sums()) <= bound * (1 - size), "the residual is too large")


def check_chain(a: Mat, levels: list[Mat], epsilons: list[Fraction], proofs: Any) -> None:
    n, unit = a.shape[0], Mat.diagonal([1] * a.shape[0])
    need(0 < len(levels) == len(epsilons), "a level has no epsilon")
    for w in levels:
        balanced = w.sums() == w.T.sums() == [1] * n
        need(balanced and min(map(min, w.rows)) >= 0, "a level is not doubly stochastic")
    x, y = unit - levels[0], Mat.diagonal(a.sums()) - a
    proportional = x.first() and x * y.first() == y * x.first()
    need(n == 1 or proportional, "the chain does not start from the graph")
    references = [w @ w for w in levels[:-1]] + [Mat([[1] * n] * n, n)]
    steps = list(zip([*levels[1:], levels[-1]], references, epsilons, strict=True))
    for (w, reference, epsilon), proof in matched(steps, proofs, "a level"):
        check_circle(w, reference, unit, epsilon, proof)


def solver(claim: Any, proof: Any) -> Iterator[str]:
    names = "kind adjacency laplacian pseudoinverse error_bound epsilon notion chains"
    _, rows, kind, result, text, goal, notion, listed = fields(claim, names)
    kind, notion = choice(kind, "random-walk", "combinatorial"), choice(notion, "unit-circle")
    (a, p), (bound, epsilon) = matrices(rows, result, real=True), numbers([text, goal])
    stated = [fields(chain, "levels epsilons") for chain in items(listed)]
    chains = [(matrices(*items(ws), real=True), numbers(es)) for ws, es in stated]
    yield (
        f"on an Eulerian graph of {len(rows)} vertices, every entry of the result is within {text} "
        f"of the pseudoinverse of the {kind} Laplacian; each level is a {notion} approximation "
        "of the square of the one before, and the last of J, with epsilon = "
        + "; ".join(", ".join(epsilons) for _, epsilons in stated)
    )
    need(a.shape == p.shape == a.shape[::-1] and 0 <= bound <= epsilon, "a shape or bound is unfit")
    need(min(map(min, a.rows)) >= 0 and a.sums() == a.T.sums(), "the graph is not Eulerian")
    parts = components(a)
    need(sum(sum(p.part(c).sums()) for c in parts) == sum(p.sums()), "the result joins components")
    for (part, chain), proofs in matched(matched(parts, chains, "a component"), proof, "a chain"):
        check_inverse(a.part(part), p.part(part), kind, bound)
        check_chain(a.part(part), chain[0], chain[1], proofs)


def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError("a key is repeated")
    return dict(pairs)


def check(path: str, *, limited: bool = True) -> tuple[str, str | None]:
    """The claim in words, and why the proof fails or None. Raises Unreadable or Oversized."""
    work_left.set(MAX_WORK if limited else inf)
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1 if limited else -1)
        if limited and len(data) > MAX_BYTES:
            raise Oversized(f"it has more than {MAX_BYTES} bytes")
        document = json.loads(data, object_pairs_hook=unique)
    except (OSError, ValueError, RecursionError) as error:
        raise Unreadable(str(error)) from None
    choice(document.get("version") if isinstance(document, dict) else None, VERSION, name="version")
    _, claim, proof = fields({"proof": None} | document, "version claim proof")
    kinds = {kind.__name__: kind for kind in (approximation, psd, pseudoinverse, solver)}
    kind = choice(claim.get("kind") if isinstance(claim, dict) else None, *kinds, name="kind")
    words, steps = None, kinds[kind](claim, proof)
    try:
        words = next(steps)
        next(steps, None)
    except Invalid as error:
        return words or "a claim that has no meaning", str(error)
    except Unreadable as error:
        if words is None:
            raise
        return words, f"the proof is malformed: {error}"
    return words, None


def main(arguments: Sequence[str]) -> int:
    files = [argument for argument in arguments if argument != "--no-limits"]
    if len(files) != 1:
        print("usage: python checker.py [--no-limits] FILE", file=sys.stderr)
        return 2
    try:
        words, problem = check(files[0], limited=len(arguments) == 1)
    except (Unreadable, Oversized, MemoryError, RecursionError) as error:
        print(f"{type(error).__name__.lower()}: {error}", file=sys.stderr)
        return 2
    print(f"VALID: {words}" if problem is None else f"INVALID: {problem}\nnot proven: {words}")
    return int(problem is not None)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
