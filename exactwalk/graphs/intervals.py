"""The edges of a derandomized square of a sorted labelling, counted without listing any.

The edges u → v are an interval of v's in-labels and the edges v → w an interval of its
out-labels, so the square has, through v, as many edges u → w as the expander has between the
two intervals. Those are differences of F(a, b), the number of its arcs i → j with i < a, j < b.

For a Cayley graph, split [0, a) and [0, b) into dyadic blocks. With x = a xor b, a generator s
joins two blocks only if it agrees with x above the larger of them. If q is the highest bit in
which s and x differ, s contributes

    (the bits of a & b above q) + a_q·(b mod 2^q) + b_q·(a mod 2^q).

Summing that by q needs only the number of generators with each prefix.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactwalk.graphs.expanders import CayleyExpander, Expander
from exactwalk.graphs.rotation import SortedLabelling

Array = NDArray[Any]
Below = Callable[[list[int], list[int]], Array]
"""Gives F on every pair from two lists of bounds, as an array of Python integers."""


def count_square(graph: SortedLabelling, expander: Expander) -> list[list[int]]:
    """``[u][w]`` is the number of edges from u to w in the derandomized square."""
    below = (
        _PrefixCounter(expander, graph.order)
        if isinstance(expander, CayleyExpander)
        else _cumulative(expander)
    )
    counts = np.zeros((graph.order, graph.order), dtype=object)
    for ins, outs in zip(graph._in_starts, graph._out_starts, strict=True):
        sources, targets = (
            [v for v in range(graph.order) if starts[v] < starts[v + 1]] for starts in (ins, outs)
        )
        corners = np.zeros((len(sources) + 1, len(targets) + 1), dtype=object)
        ends = [ins[u + 1] for u in sources], [outs[w + 1] for w in targets]
        corners[1:, 1:] = below(*ends)
        counts[np.ix_(sources, targets)] += np.diff(np.diff(corners, axis=0), axis=1)
    table: list[list[int]] = counts.tolist()
    return table


def _cumulative(expander: Expander) -> Below:
    sums = np.array(expander._counts, dtype=object).cumsum(axis=0).cumsum(axis=1)
    return lambda rows, columns: sums[np.ix_(np.subtract(rows, 1), np.subtract(columns, 1))]


class _PrefixCounter:
    """F for a Cayley graph: the top bits by tables, for all pairs at once, and the rest singly."""

    def __init__(self, expander: CayleyExpander, order: int) -> None:
        # Few x share more than log2(degree) + 5 bits with a generator. The sums of the top
        # bits are at most degree·2^top, which the second bound keeps inside int64.
        length = expander.degree.bit_length()
        top = min(expander.dimension, length + 5, 62 - length, 3 * order.bit_length() + 6, 24)
        self.low_bits = expander.dimension - top
        self.generators = expander.generators
        prefixes = np.array([s >> self.low_bits for s in self.generators], dtype=np.int64)
        self.by_prefix = np.argsort(prefixes)
        self.sorted_prefixes = prefixes[self.by_prefix]
        self.buckets: dict[int, Counter[int]] = {}
        # One spare bit lets a bound equal the number of vertices.
        self.with_prefix = [np.bincount(prefixes, minlength=2 << top)]
        for _ in range(top):
            self.with_prefix.append(self.with_prefix[-1][0::2] + self.with_prefix[-1][1::2])

    def __call__(self, rows: list[int], columns: list[int]) -> Array:
        mask = (1 << self.low_bits) - 1
        a = np.array([bound >> self.low_bits for bound in rows], dtype=np.int64)[:, None]
        b = np.array([bound >> self.low_bits for bound in columns], dtype=np.int64)[None, :]
        x, both = a ^ b, a & b
        high, times_a, times_b = np.zeros_like(x), np.zeros_like(x), np.zeros_like(x)
        for q, table in enumerate(self.with_prefix):
            differing = table[x >> q ^ 1]
            in_a, in_b = differing * (a >> q & 1), differing * (b >> q & 1)
            times_b += in_a
            times_a += in_b
            high += differing * (both >> q + 1 << q + 1)
            high += in_a * (b & (1 << q) - 1) + in_b * (a & (1 << q) - 1)
        agreeing = self.with_prefix[0][x]
        high += agreeing * both
        result: Array = high.astype(object)
        if not self.low_bits:
            return result
        a_low, b_low = [bound & mask for bound in rows], [bound & mask for bound in columns]
        result <<= self.low_bits
        result += times_a.astype(object) * np.array(a_low, dtype=object)[:, None]
        result += times_b.astype(object) * np.array(b_low, dtype=object)[None, :]
        at = np.nonzero(agreeing)
        for i, j, prefix in zip(at[0].tolist(), at[1].tolist(), x[at].tolist(), strict=True):
            for generator, times in self._bucket(prefix).items():
                result[i, j] += times * _count_one(a_low[i], b_low[j], generator)
        return result

    def _bucket(self, prefix: int) -> Counter[int]:
        """The low bits of the generators that have these top bits."""
        if prefix not in self.buckets:
            start, mask = self.sorted_prefixes.searchsorted(prefix), (1 << self.low_bits) - 1
            members = self.by_prefix[start : start + self.with_prefix[0][prefix]].tolist()
            self.buckets[prefix] = Counter(self.generators[i] & mask for i in members)
        return self.buckets[prefix]


def _count_one(a: int, b: int, generator: int) -> int:
    """The number of i < a with i xor generator < b."""
    above = (a ^ b ^ generator).bit_length()
    if not above:
        return a & b
    bit = 1 << above - 1
    shared = (a & b) >> above << above
    return shared + (b & bit - 1 if a & bit else 0) + (a & bit - 1 if b & bit else 0)
