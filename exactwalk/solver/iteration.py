"""Preconditioned Richardson iteration (Lemma 6.2), and the error bound from a residual."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from operator import add, sub

from exactwalk.errors import InputError
from exactwalk.linalg.matrix import Matrix, as_matrix, square_size
from exactwalk.linalg.scalars import Rational, round_up
from exactwalk.solver.chain import Chain
from exactwalk.solver.lift import block_sum, blockwise


@dataclass(frozen=True)
class Iterate:
    """P_m for m = ``step``, and its exact residual Π − P_m·A."""

    step: int
    matrix: Matrix
    residual: Matrix


def richardson(
    matrix: object, preconditioner: object, projector: object = None
) -> Iterator[Iterate]:
    """The iterates P_m = Σ_(i ≤ m) (Π − BA)^i·B for m = 0, 1, 2, ..., without end.

    A is ``matrix`` and B is ``preconditioner``. Π is I, or for a singular A the ``projector``
    onto its row space.

    >>> from itertools import islice
    >>> [str(step.residual[0, 0]) for step in islice(richardson([[3]], [["1/4"]]), 3)]
    ['1/4', '1/16', '1/64']
    """
    a, b = as_matrix(matrix), as_matrix(preconditioner)
    identity = Matrix.identity(square_size(a)) if projector is None else as_matrix(projector)
    if not a.shape == b.shape == identity.shape:
        raise InputError(
            "matrix, preconditioner and projector must have one shape; "
            f"got {a.shape}, {b.shape} and {identity.shape}"
        )

    def iterates() -> Iterator[Iterate]:
        current, error = b, identity - b @ a
        for step in count():
            yield Iterate(step, current, identity - current @ a)
            current = b + error @ current

    return iterates()


def lifted_richardson(chain: Chain) -> Iterator[Iterate]:
    """Richardson on the cycle lift, each iterate projected as in Lemma 6.4.

    Only the columns P_m(1 ⊗ I) that the projection reads are computed.
    """
    factors, projector, laplacian = chain.factorization(), chain.projector(), chain.laplacian()
    precondition, lifted = factors.pseudoinverse()._apply, factors.laplacian()._apply
    goal = [projector] * (1 << factors.depth)
    current = precondition(goal)
    for step in count():
        projected = block_sum(current) / len(current)
        yield Iterate(step, projected, projector - projected @ laplacian)
        current = blockwise(add, current, precondition(blockwise(sub, goal, lifted(current))))


def residual_bound(approximate: Matrix, residual: Matrix) -> Rational | None:
    """A bound on every entry of P − L⁺, or None if the residual is too large to give one.

    P must vanish where L⁺ does, on both sides. Then L⁺ − P = RL⁺ for R = L⁺L − PL, and so
    ‖L⁺ − P‖ ≤ ‖R‖‖P‖/(1 − ‖R‖) in the ∞-norm.
    """
    size = residual.infinity_norm()
    return round_up(size * approximate.infinity_norm() / (1 - size)) if size < 1 else None
