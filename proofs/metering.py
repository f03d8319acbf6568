"""What the claims about measured space share.

Bits are the meter's working bits, which leave the exact numbers apart. Each bound is the paper's
asymptotic form with constants for this implementation, and ⟨x⟩ is the number of binary digits of
x. A run counts only if its value is that of the stored computation.
"""

from exactwalk.search import substochastic_matrices
from proofs.harness import depth

MATRICES = substochastic_matrices([2, 3], 3, limit=depth(2, 6))


def digits(x):
    return max(1, x.bit_length())


def corner(oracle, stored):
    """The run for the last entry, whose indices are the longest."""
    last = oracle.size - 1
    run = oracle.measure(last, last)
    assert run.value == stored[last, last]
    return run


def halvings(k):
    return (k - 1).bit_length()


def product_bound(n, k, levels=2):
    """Three indices for each halving and a few levels more, and the cursor."""
    return (3 * digits(n - 1) + 3) * (halvings(k) + levels)
