"""The paper's notation, and comparisons that several sections share."""

from math import inf

from gmpy2 import mpq

from exactwalk import Gaussian, Matrix, best_epsilon, is_psd
from exactwalk.linalg import kernel, moore_penrose, rank
from exactwalk.search import assume, evidence

# A bracket this wide is "the best ε": a hypothesis takes its upper end.
WIDTH = mpq(1, 10**6)
IMAGINARY = Gaussian(0, 1)


def eye(matrix):
    """I, of the order of a matrix."""
    return Matrix.identity(matrix.shape[0])


def form(w):
    """U_(I − W)."""
    return (eye(w) - w).symmetrized()


def precedes(a, b):
    """The verdict on A ⪯ B."""
    return is_psd(b - a)


def is_inside_kernel(a, b):
    """Whether ker A ⊆ ker B."""
    return (b @ kernel(a)).is_zero()


def same_kernels(*matrices):
    """Whether all the left and right kernels are one subspace."""
    first = matrices[0]
    return all(
        rank(m) == rank(first) and is_inside_kernel(first, m) and is_inside_kernel(first, m.H)
        for m in matrices
    )


def sandwich_at_most(a, left, right, epsilon):
    """The verdict on ‖M^(+/2) A N^(+/2)‖ ≤ ε, which says nothing of the kernels of M and N."""
    onto = moore_penrose(right) @ right
    return precedes(onto @ a.H @ moore_penrose(left) @ a @ onto, right * epsilon**2)


def tight_epsilon(candidate, reference, notion="unit-circle", below=inf):
    """The pair's best ε, rounded up. The instance is vacuous unless 0 < ε < ``below``."""
    epsilon = best_epsilon(candidate, reference, notion, width=WIDTH).upper
    assume(0 < epsilon < below)
    return epsilon


def around(best):
    """Values of ε on which an equivalence is tested: the threshold's two sides, and far ones."""
    if best.upper in (0, inf):
        return [mpq(1, 2), mpq(50)]
    return [best.upper, best.lower * (1 - WIDTH) or best.upper / 2]


def mixed(w, other, share):
    """W moved by this share towards another matrix."""
    return w + (other - w) * share


def all_of(verdicts):
    """The first verdict that fails, or True."""
    return next((verdict for verdict in verdicts if not verdict), True)


def agree(**routes):
    """The conclusion that several routes give one truth value."""
    values = {name: bool(verdict) for name, verdict in routes.items()}
    return evidence(len(set(values.values())) == 1, **values)
