"""Floating-point suggestions for the deciders. Nothing here is trusted, and any of it may fail."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np
from flint import arb, arb_mat, ctx, fmpz_mat
from gmpy2 import mpq
from numpy.typing import NDArray

from exactwalk.approximation.pair import Pair
from exactwalk.approximation.pencil import Pencil
from exactwalk.linalg.matrix import Matrix
from exactwalk.linalg.scalars import Rational, rational
from exactwalk.progress import track

Array = NDArray[Any]
P = ParamSpec("P")
T = TypeVar("T")

_GOLDEN = (5**0.5 - 1) / 2
# Eigenvalues of a form below this, relative to D, count as its kernel.
_KERNEL = 1e-13


def _may_fail(hint: Callable[P, T | None]) -> Callable[P, T | None]:
    """Overflow and breakdown give no hint, where they would give an exception or a warning."""

    @functools.wraps(hint)
    def guarded(*arguments: P.args, **options: P.kwargs) -> T | None:
        try:
            with np.errstate(all="raise", under="ignore"):
                return hint(*arguments, **options)
        except (np.linalg.LinAlgError, ArithmeticError, ValueError):
            return None

    return guarded


def _floats(matrix: Matrix) -> Array:
    array = matrix.to_numpy()
    if not np.isfinite(array).all():
        raise OverflowError
    return array


def _normalized(pair: Pair) -> tuple[Array, Array]:
    """W and E in the coordinates where D is I."""
    scale = _floats(pair.degrees).diagonal() ** -0.5
    both = np.outer(scale, scale)
    return _floats(pair.reference) * both, _floats(pair.error) * both


def _bilinear(error: Array, left: Array, right: Array) -> float:
    """‖M^(+/2) E N^(+/2)‖, or infinity if a form is indefinite or E does not kill its kernel."""
    size = np.abs(error).max()
    halves = []
    for form in (left,) if left is right else (left, right):
        values, vectors = np.linalg.eigh(form)
        if values[0] < -100 * _KERNEL:
            return np.inf
        halves.append(
            (
                vectors[:, values > _KERNEL] / np.sqrt(values[values > _KERNEL]),
                vectors[:, values <= _KERNEL],
            )
        )
    (a, a_kernel), (b, b_kernel) = halves[0], halves[-1]
    leaks = (
        np.abs(a_kernel.conj().T @ error).max(initial=0),
        np.abs(error @ b_kernel).max(initial=0),
    )
    if max(leaks) > 1e-5 * size:
        return np.inf
    return float(np.linalg.norm(a.conj().T @ error @ b, 2)) if a.size and b.size else 0.0


def _needed(w: Array, error: Array, angle: float) -> float:
    turned = np.exp(1j * angle) * w
    form = np.eye(len(w)) - (turned + turned.conj().T) / 2
    return _bilinear(error, form, form)


def _special_angles(w: Array, most: int) -> list[float]:
    """Angles at which U(z) is nearest to singular: z undoes a large eigenvalue's argument."""
    values = np.linalg.eigvals(w)
    angles = (round(-float(np.angle(v)), 14) for v in values[np.argsort(-np.abs(values))])
    return list(dict.fromkeys(angles if np.iscomplexobj(w) else map(abs, angles)))[:most]


def _climb(needed: Callable[[float], float], low: float, high: float, steps: int) -> float:
    """Golden-section search for the angle of a local maximum."""
    a, b = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
    at_a, at_b = needed(a), needed(b)
    for _ in range(steps):
        if at_a > at_b:
            high, b, at_b = b, a, at_a
            a = high - _GOLDEN * (high - low)
            at_a = needed(a)
        else:
            low, a, at_a = a, b, at_b
            b = low + _GOLDEN * (high - low)
            at_b = needed(b)
    return a if at_a > at_b else b


@_may_fail
def epsilon_by_angle(pair: Pair, grid: int, refine: int = 0) -> dict[float, float]:
    """The ε needed at some angles: a grid on each half circle, and the top ``refine`` peaks."""
    w, error = _normalized(pair)
    is_real = not (np.iscomplexobj(w) or np.iscomplexobj(error))
    found: dict[float, float] = {}

    def needed(angle: float) -> float:
        if angle not in found:
            found[angle] = _needed(w, error, angle)
        return found[angle]

    points = np.linspace(0 if is_real else -np.pi, np.pi, grid * (1 if is_real else 2) + 1)
    angles = sorted({*map(float, points), *_special_angles(w, max(4, grid // 2))})
    values = [needed(angle) for angle in angles]
    last = len(angles) - 1
    peaks = [i for i in range(last + 1) if values[i] >= max(values[max(i - 1, 0) : i + 2])]
    if max(values) < np.inf:
        for i in sorted(peaks, key=values.__getitem__, reverse=True)[:refine]:
            _climb(needed, angles[max(i - 1, 0)], angles[min(i + 1, last)], 32)
    return found


@_may_fail
def bilinear_epsilon(error: Matrix, left: Matrix, right: Matrix) -> float:
    """About the least ε for the bound of Lemma A.2."""
    forms = [_floats(left), _floats(right)]
    size = max(np.abs(form).max() for form in forms)
    return _bilinear(_floats(error) / size, forms[0] / size, forms[1] / size)


@_may_fail
def splitting(pencil: Pencil, slack: float) -> Matrix | None:
    """An X that should make [[X, A₁], [A₁ᵀ, A₀ − X]] positive definite, for a real pencil.

    Cyclic reduction solves X + A₁ᵀX⁻¹A₁ = A₀ − μI with A₀ scaled to a diagonal near 1, and
    X + μI/2 then leaves μ/2 to spare. ``slack`` is the μ to try.
    """
    constant = _floats(pencil.constant)
    exponents = np.round(np.log2(constant.diagonal()) / 2).astype(int)
    scale = np.exp2(-np.add.outer(exponents, exponents))
    identity = np.eye(pencil.size)
    a = _floats(pencil.linear) * scale
    x = q = constant * scale - slack * identity
    for _ in range(60):
        lower = np.linalg.cholesky(q)
        if np.abs(a).max() ** 2 < slack * 1e-8:
            break
        halves = np.linalg.solve(lower, np.hstack([a, a.T]))
        right, left = halves[:, : len(a)], halves[:, len(a) :]
        drop = right.T @ right
        x, q, a = x - drop, q - drop - left.T @ left, left.T @ right
    bits = min(52, int(np.log2(pencil.size / slack)) + 8)
    numerators = np.round((x + x.T + slack * identity) * 2.0 ** (bits - 1)).astype(np.int64)
    rounded, least = numerators.astype(object), int(exponents.min())
    rounded <<= np.add.outer(exponents - least, exponents - least).astype(object)
    result: Matrix = Matrix(fmpz_mat(rounded.tolist())) * mpq(2) ** (2 * least - bits)
    return result


@_may_fail
def long_splitting(pencil: Pencil, bits: int) -> Matrix | None:
    """What ``splitting`` gives, in floats of this length, for a pencil very near a tie.

    Each X that solves X + A₁ᵀX⁻¹A₁ = A₀ makes the matrix semidefinite. The greatest and the least
    give kernels that do not meet, so their mean makes it definite, and no slack need be guessed.
    Cyclic reduction takes x to the greatest and q to their difference, in about log₂(1/δ)/2
    steps at distance δ from the tie.
    """
    diagonal = (rational(pencil.constant[i, i]) for i in range(pencil.size))
    sizes = [(d.numerator.bit_length() - d.denominator.bit_length()) // 2 for d in diagonal]
    down, up = (Matrix.diagonal([mpq(2) ** (sign * e) for e in sizes]) for sign in (-1, 1))
    with ctx.workprec(bits):
        q, a = (arb_mat((down @ m @ down).to_flint()) for m in (pencil.constant, pencil.linear))
        x, unit = q, arb(2) ** (16 - bits)
        for _ in track(range(bits // 2), "Splitting near a tie", bits // 2):
            right, left = (q.solve(m, algorithm="approx") for m in (a, a.transpose()))
            drop = a.transpose() * right
            x, q, a = (m.mid() for m in (x - drop, q - drop - a * left, a * right))
            if drop.trace().mid() < unit:  # Converged, or q is indefinite and nothing will do.
                break
        else:
            return None
        mean = ((x - q / 2) / unit).entries()
        numerators = [entry.mid().floor().unique_fmpz() or 0 for entry in mean]
    rounded = Matrix(fmpz_mat(pencil.size, pencil.size, numerators)) / 2 ** (bits - 16)
    result: Matrix = up @ rounded.symmetrized() @ up
    return result


def half_angle_tangent(angle: float, bits: int) -> Rational | None:
    """A short t near tan(θ/2), or None for an angle near π."""
    if np.pi - abs(angle) < 2.0**-bits:
        return None
    return rational(round(float(np.tan(angle / 2)) * 2**bits)) / 2**bits
