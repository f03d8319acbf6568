"""A best-first climb from an instance to others of its family with a greater ratio."""

from collections.abc import Callable, Iterable, Iterator
from heapq import heappop, heappush
from random import Random

from exactwalk.linalg.scalars import Rational
from exactwalk.search.claims import Outcome
from exactwalk.search.clock import check_time
from exactwalk.search.family import Family, Instance, identity

Tried = tuple[Instance, Outcome]

# The neighbours in one round, a number that must not depend on the workers.
_ROUND = 16
# After this many fruitless draws in a row, an instance counts as having no more neighbours.
_MISSES = 100


def ascent(
    start: Tried,
    most: int,
    neighbours: Callable[[Instance, set[object], int], list[Instance]],
    outcomes: Callable[[list[Instance]], Iterable[Tried]],
) -> Iterator[Tried]:
    """Up to ``most`` new instances, each a neighbour of the best so far that still has any.

    Among equals the newest leads, which crosses a plateau.
    """
    seen = {identity(start[0])}
    leaders: list[tuple[Rational, int, Instance]] = []

    def keep(instance: Instance, outcome: Outcome) -> None:
        if outcome.ratio:
            heappush(leaders, (-outcome.ratio[0], most, instance))

    keep(*start)
    while most and leaders:
        batch = neighbours(leaders[0][2], seen, min(most, _ROUND))
        if len(batch) < _ROUND:
            heappop(leaders)
        for tried in outcomes(batch):
            most -= 1
            keep(*tried)
            yield tried


def new_neighbours(
    family: Family, random: Random, instance: Instance, seen: set[object], count: int
) -> list[Instance]:
    """Up to ``count`` members one change away that are not in ``seen``, which gains them."""
    found: list[Instance] = []
    misses = 0
    while len(found) < count and misses < _MISSES:
        check_time()
        other, misses = family._nudge(instance, random), misses + 1
        if (key := identity(other)) not in seen:
            seen.add(key)
            if family._admits(*other):
                found.append(other)
                misses = 0
    return found
