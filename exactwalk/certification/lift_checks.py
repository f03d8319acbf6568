"""The claims of Section 6.1 about the LU factors of the cycle lift."""

from collections.abc import Iterator
from math import inf

from gmpy2 import mpq

from exactwalk.certification.report import Check, at_most
from exactwalk.linalg.blocks import block, kron
from exactwalk.linalg.matrix import Matrix
from exactwalk.linalg.norms import norm_bound
from exactwalk.progress import track
from exactwalk.solver.chain import Chain
from exactwalk.solver.lift import LiftFactorization

# The lift is written out up to this order, and applied by blocks up to this many of them.
_DENSE_ORDER = 160
_MOST_BLOCKS = 2**13

_PROJECTION = "Lemma 6.4: the projection of L⁽ᵏ⁾⁺ is the preconditioner Z"
_DENSE = (
    "Section 6.1: L⁽⁰⁾ is I − C ⊗ W0, and each X_j and Y_j has its stated inverse",
    "Lemma D.2: L⁽ⁱ⁺¹⁾ − L⁽ⁱ⁾ is the error of level i + 1, in the last block",
    "Proposition 6.6, mended: the factors give the pseudoinverse of L⁽ᵏ⁾",
    "Theorem 6.1: L⁽ᵏ⁾⁺ contracts on the lift in the norm of F",
)


def check_lift(chain: Chain) -> Iterator[Check]:
    """The LU step at every level, and the checks on the whole lift where it is small enough."""
    n, depth = chain.base.order, len(chain.levels)
    holds = all(_lu_step_holds(w) for w in chain.matrices[:-1])
    yield Check(
        "Section 6.1: one LU step turns I − C₂ ⊗ W into I − W²", holds, f"for W0 to W{depth - 1}"
    )
    too_large = f"the lift has order {n}·2^{depth}"
    if 1 << depth > _MOST_BLOCKS:
        yield Check(_PROJECTION, None, too_large)
    else:
        holds = chain.factorization().projected_pseudoinverse() == chain.preconditioner()
        yield Check(_PROJECTION, holds, f"on {1 << depth} blocks")
    if n << depth > _DENSE_ORDER:
        yield from (Check(statement, None, too_large) for statement in _DENSE)
    else:
        yield from track(_check_dense(chain), "Checking the dense lift", len(_DENSE))


def _cycle(exponent: int) -> Matrix:
    """C of order 2^exponent, in the paper's ordering."""
    if not exponent:
        return Matrix.identity(1)
    zero = Matrix.zeros(1 << exponent - 1)
    return block([[zero, _cycle(exponent - 1)], [Matrix.identity(1 << exponent - 1), zero]])


def _lu_step_holds(w: Matrix) -> bool:
    product = LiftFactorization([w, w @ w]).laplacian(1).dense()
    return product == Matrix.identity(2 * w.shape[0]) - kron(_cycle(1), w)


def _check_dense(chain: Chain) -> Iterator[Check]:
    factors = chain.factorization()
    k, ws = factors.depth, factors.levels
    laplacians = [factors.laplacian(i).dense() for i in range(k + 1)]
    order = laplacians[0].shape[0]
    identity, detail = Matrix.identity(order), f"order {order}"
    inverses = all(
        factors.x(j) @ factors.x_inverse(j).dense()
        == identity
        == factors.y(j) @ factors.y_inverse(j).dense()
        for j in range(1, k + 1)
    )
    yield Check(_DENSE[0], inverses and laplacians[0] == identity - kron(_cycle(k), ws[0]), detail)

    def difference_holds(i: int) -> bool:
        corner = kron(_cycle(k - i - 1), ws[i] @ ws[i] - ws[i + 1])
        last = identity[:, order - corner.shape[0] :]
        return laplacians[i + 1] - laplacians[i] == last @ corner @ last.T

    yield Check(_DENSE[1], all(map(difference_holds, range(k))), detail)

    inverse, projector = factors.pseudoinverse().dense(), identity - Matrix.uniform(order)
    products = inverse @ laplacians[k] == projector == laplacians[k] @ inverse
    holds = (
        products and projector @ inverse == inverse and projector @ laplacians[k] == laplacians[k]
    )
    yield Check(_DENSE[2], holds, detail)

    norm = norm_bound(projector - inverse @ laplacians[0], factors.norm_form().dense())
    # The theorem's bound is √40·kε for levels within ε/k. It promises nothing once that is 1.
    promised = 7 * k * k * max(*(level.epsilon for level in chain.levels), chain.last_lambda)
    outside = 1 <= norm < inf and promised >= mpq(1)
    note = "; no test of the theorem, whose hypothesis needs stronger expanders" if outside else ""
    yield Check(_DENSE[3], None if outside else bool(norm < 1), f"norm ≤ {at_most(norm)}{note}")
