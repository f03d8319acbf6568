"""Moving a distribution k steps along a chain, by whichever algorithm suits its size and k.

``fractions``   only where there is mass: few steps, or chains that settle into fixed cycles
``integers``    numerators over one denominator, in a plain loop (``scaled.py``)
``limbs``       the same in int64 pieces, for large sparse chains (``vectorized.py``)
``recurrence``  powers of x modulo a polynomial, for huge k (``recurrence.py``)

For one probability, the two loops walk half the steps from each end, which halves the length
of the numbers.
"""

import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from operator import mul
from typing import Literal, NamedTuple

from gmpy2 import lcm, mpq, mpz

from exactwalk.budget import require_within
from exactwalk.errors import require_choice
from exactwalk.graphs.connectivity import reachable, reverse
from exactwalk.graphs.graph import Graph
from exactwalk.linalg.scalars import Rational
from exactwalk.walks import recurrence
from exactwalk.walks.scaled import ScaledChain, loop_power, loop_seconds, scale_chain

Masses = Mapping[int, Rational]
WalkAlgorithm = Literal["auto", "fractions", "integers", "limbs", "recurrence"]

_ZERO = mpq(0)
# Up to this many steps times vertices, any planning would cost more than it saves.
_TINY = 64
# Beyond this length of the result, or number of steps, the chain's structure is examined first.
_LONG = 4096
_IMPORT_SECONDS = 0.15
_WHAT = "the exact result of so many steps"


def mass_after(
    graph: Graph, start: Masses, ends: Collection[int], steps: int, algorithm: WalkAlgorithm
) -> Rational:
    """How much of the mass ``start`` is on the positions ``ends`` after the steps."""
    plan = _plan(graph, start, ends, steps, algorithm)
    if plan is None:
        masses = _by_fractions(graph, start, steps)
        return sum((masses[t] for t in ends if t in masses), _ZERO)
    chain, end = plan.chain, [int(s in ends) for s in plan.kept]
    if not any(end):
        return _ZERO
    if plan.algorithm == "recurrence":
        total, exponent = recurrence.recurrence_entry(chain, plan.start, end, steps)
    else:
        power, half = _loop(plan, steps // 2, 2), steps // 2
        there, back = power(chain, plan.start, half, False), power(chain, end, steps - half, True)
        total, exponent = sum(map(mul, there, back)), steps
    return mpq(total, plan.denominator(exponent))


def masses_after(graph: Graph, start: Masses, steps: int, algorithm: WalkAlgorithm) -> Masses:
    """Where the mass ``start`` is after the steps. Positions without mass may be missing."""
    plan = _plan(graph, start, None, steps, algorithm)
    if plan is None:
        return _by_fractions(graph, start, steps)
    if plan.algorithm == "recurrence":
        numerators, exponent = recurrence.recurrence_vector(plan.chain, plan.start, steps)
    else:
        numerators, exponent = _loop(plan, steps, 1)(plan.chain, plan.start, steps, False), steps
    den = plan.denominator(exponent)
    return {s: mpq(top, den) for s, top in zip(plan.kept, numerators, strict=True)}


def step(graph: Graph, masses: Masses) -> dict[int, Rational]:
    """One step of the walk, in fractions and only where there is mass."""
    moved: dict[int, Rational] = {}
    degrees, out = graph._degrees, graph._out
    for s, mass in masses.items():
        share = mass / degrees[s]
        for t, weight in out[s].items():
            moved[t] = moved.get(t, _ZERO) + share * weight
    return moved


class _Plan(NamedTuple):
    """A job in integers, on the positions that matter to it."""

    algorithm: str
    kept: Sequence[int]
    chain: ScaledChain
    start: list[int]
    start_scale: int

    def denominator(self, exponent: int) -> int:
        scale = self.chain.scale
        return int(self.start_scale * (mpz(scale) ** exponent if scale > 1 else 1))


def _plan(
    graph: Graph, start: Masses, ends: Collection[int] | None, steps: int, algorithm: str
) -> _Plan | None:
    """The integer form of a job and its algorithm, or None if fractions are to be used."""
    require_choice("algorithm", algorithm, ("auto", "fractions", "integers", "limbs", "recurrence"))
    auto = algorithm == "auto"
    if algorithm == "fractions" or (auto and (steps * len(graph) <= _TINY or steps <= 2)):
        return None
    near = _within(graph, start, steps)
    kept = range(len(graph)) if len(near) == len(graph) else sorted(near)
    chain = scale_chain(graph, kept, _LONG // max(steps, 1)) if steps <= _LONG else None
    if chain is None:
        if auto and _settles(graph, near):
            return None
        if ends is not None:
            kept = sorted(near & reachable(reverse(graph._out), ends))
        chain = scale_chain(graph, kept, None)
        assert chain is not None
    if auto:
        algorithm = _quickest(chain, steps, 1 if ends is None else 2)
    den = int(lcm(*{mass.denominator for mass in start.values()}))
    vector = [int(start[s] * den) if s in start else 0 for s in kept]
    return _Plan(algorithm, kept, chain, vector, den)


def _within(graph: Graph, start: Collection[int], steps: int) -> set[int]:
    """The positions that a walk can reach in at most this many steps."""
    seen = frontier = set(start)
    while frontier and steps and len(seen) < len(graph):
        frontier = set[int]().union(*[graph._out[s] for s in frontier]) - seen
        seen |= frontier
        steps -= 1
    return seen


def _quickest(chain: ScaledChain, steps: int, passes: int) -> str:
    """The algorithm with the least estimated time, for loops made in so many passes."""
    part = steps // passes
    times = {"integers": passes * loop_seconds(chain, part)}
    if times["integers"] < 1e-4:
        return "integers"
    times["recurrence"] = recurrence.setup_seconds(chain) + recurrence.power_seconds(chain, steps)
    loading = 0 if "scipy.sparse" in sys.modules else _IMPORT_SECONDS
    limbs = loading + passes * _limb_seconds(chain, part)
    if limbs < min(times.values()) and chain.fits_limbs():
        return "limbs"
    return min(times, key=times.__getitem__)


def _limb_seconds(chain: ScaledChain, steps: int) -> float:
    work = (len(chain.weights) + 2 * chain.size) * (2 + chain.bits(steps) / 90)
    return 5e-4 + min(steps, 1e40) * (1e-5 + 7e-10 * work)


def _loop(
    plan: _Plan, steps: int, passes: int
) -> Callable[[ScaledChain, list[int], int, bool], list[int]]:
    """The plan's loop, once that many passes of that many steps are known to be within limits."""
    chain, vectorized = plan.chain, plan.algorithm == "limbs"
    seconds = (_limb_seconds if vectorized else loop_seconds)(chain, steps)
    require_within("memory", chain.size * chain.bits(steps) * 0.75, _WHAT)
    require_within("seconds", passes * seconds, _WHAT)
    if not vectorized:
        return loop_power
    from exactwalk.walks.vectorized import limb_power

    return limb_power


def _is_fixed_cycle(graph: Graph, component: list[int]) -> bool:
    """Whether a walk in this strong component has no choice and never leaves."""
    return all(len(graph._out[s]) == 1 and s not in graph._leaks for s in component) and (
        len(component) > 1 or component[0] in graph._out[component[0]]
    )


def _settles(graph: Graph, near: set[int]) -> bool:
    """Whether a walk on these positions visits none twice, except in a fixed cycle."""
    return all(
        _is_fixed_cycle(graph, part) or (len(part) == 1 and part[0] not in graph._out[part[0]])
        for part in graph._components
        if not near.isdisjoint(part)
    )


def _by_fractions(graph: Graph, masses: Masses, steps: int) -> Masses:
    if steps <= _TINY:
        for _ in range(steps):
            masses = step(graph, masses)
        return masses
    if not _settles(graph, _within(graph, masses, steps)):
        count = min(steps, 1e40)
        seconds = count * sum(map(len, graph._out)) * (5e-7 + 1e-10 * count**1.5)
        require_within("seconds", seconds, _WHAT)
    places = _cycle_places(graph)
    moved: dict[int, Rational] = {}
    for remaining in range(steps, -1, -1):
        # Mass on a fixed cycle goes straight to where it will end.
        loose = {}
        for s, mass in masses.items():
            if s in places or not remaining:
                cycle, place = places.get(s, ([s], 0))
                end = cycle[(place + remaining) % len(cycle)]
                moved[end] = moved.get(end, _ZERO) + mass
            else:
                loose[s] = mass
        if not loose:
            break
        masses = step(graph, loose)
    return moved


def _cycle_places(graph: Graph) -> dict[int, tuple[list[int], int]]:
    """For each position on a fixed cycle, that cycle in the order walked, and its place there."""
    places = {}
    for part in graph._components:
        if _is_fixed_cycle(graph, part):
            cycle = part[:1]
            while len(cycle) < len(part):
                cycle.extend(graph._out[cycle[-1]])
            places.update({s: (cycle, place) for place, s in enumerate(cycle)})
    return places
