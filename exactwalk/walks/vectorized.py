"""Many steps on a large sparse chain: long integers as int64 limbs in SciPy's sparse product.

Limbs are narrower than int64, so several steps pass between carries. Importing this module
imports NumPy and SciPy.
"""

import numpy as np
from scipy.sparse import csr_array

from exactwalk.errors import InputError
from exactwalk.linalg.limbs import HEADROOM, Ints, join, split
from exactwalk.progress import task
from exactwalk.walks.scaled import LIMB_GROWTH, ScaledChain

# From this width on, what one limb carries fits into the next, so that one pass is enough.
_LEAST_WIDTH = HEADROOM - LIMB_GROWTH
# The cost of carrying, in entries of a row of the matrix.
_CARRY_COST = 10


def limb_power(chain: ScaledChain, vector: list[int], steps: int, backward: bool) -> list[int]:
    """Aᵏ·vector, or the same for the transpose."""
    ends = (chain.sources, chain.targets) if backward else (chain.targets, chain.sources)
    if not chain.fits_limbs():
        raise InputError(
            f"algorithm 'limbs' needs rows and columns that sum to under 2^{LIMB_GROWTH} over "
            f"their common denominator, which here has {chain.scale.bit_length()} bits"
        )
    weights = np.array(chain.weights, dtype=np.int64)
    matrix = csr_array((weights, tuple(np.array(ends, dtype=np.int32))), shape=(chain.size,) * 2)
    sums = matrix.sum(axis=1)
    growth = max(int(sums.max()), 2)

    def width_for(run: int) -> int:
        return HEADROOM - (int(growth**run) - 1).bit_length()

    runs = [run for run in range(1, LIMB_GROWTH + 1) if width_for(run) >= _LEAST_WIDTH]
    run = min(runs, key=lambda r: (len(weights) / chain.size + _CARRY_COST / r) / width_for(r))
    width = width_for(run)
    # Where constant vectors stay constant, one is kept apart as ``level``. The rest is then the
    # deviation from equilibrium, whose length grows only with the second eigenvalue.
    level, factor = 0, int(sums[0]) if (sums == sums[0]).all() else None
    limbs = _carry(np.ascontiguousarray(split(vector, width).T), width)
    with task("Walking", steps) as advance:
        for done in range(0, steps, run):
            count = min(run, steps - done)
            for _ in range(count):
                limbs = matrix @ limbs
            if factor is not None:
                first = limbs[0].copy()
                level *= factor**count
                level += sum(limb << j * width for j, limb in enumerate(first.tolist()))
                limbs -= first
            limbs = _carry(limbs, width)
            advance(count)
    values = join(limbs.T, width)
    return [value + level for value in values] if level else values


def _carry(limbs: Ints, width: int) -> Ints:
    """The same numbers in limbs of magnitude at most ¾·2^width.

    A run of steps takes such limbs to at most ¾·2⁶², and subtracting the level doubles that. So
    nothing overflows here, and a carry is at most ¾·2^(63 − width) + 1 ≤ ¼·2^width.
    """
    half = 1 << width - 1
    limbs += half
    carries = limbs >> width
    limbs &= 2 * half - 1
    limbs -= half
    top = carries[:, -1].copy()
    carries[:, -1] = 0
    limbs.reshape(-1)[1:] += carries.reshape(-1)[:-1]
    if top.any():
        return np.column_stack([limbs, top])
    return limbs
