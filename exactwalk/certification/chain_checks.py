"""The claims of Sections 4, 5 and 7 about a chain of derandomized squares."""

from math import inf

from gmpy2 import mpq

from exactwalk.approximation.decide import approximates
from exactwalk.approximation.eigenspaces import preserves_eigenspaces
from exactwalk.approximation.verdict import Verdict
from exactwalk.certification.report import Check
from exactwalk.linalg.matrix import Matrix
from exactwalk.linalg.norms import largest_ratio, norm_at_most, operator_norm, ratio_bound
from exactwalk.linalg.psd import is_psd
from exactwalk.linalg.scalars import Rational, decimal_text
from exactwalk.progress import track
from exactwalk.solver.chain import Chain, Level


def check_chain(chain: Chain) -> tuple[list[Check], list[Verdict]]:
    """The checks, and the verdicts on each level and on the last against J."""
    checks, verdicts, depth = [_check_regular(chain)], [], len(chain.levels)
    for i, level in enumerate(track(chain.levels, "Checking the levels", depth), 1):
        before = chain.matrices[i - 1]
        square = before @ before
        verdict = approximates(level.matrix, square, level.epsilon)
        equal = level.epsilon < 1
        checks += [
            _from_verdict(f"Theorem 5.9: W{i} ≈ W{i - 1}² on the unit circle", verdict),
            _check_expansion(i, before, level),
            Check(
                f"Lemma 4.2: W{i} keeps the eigenspaces of W{i - 1}² for |λ| = 1",
                preserves_eigenspaces(level.matrix, square, equal=equal).holds,
                "equal" if equal else "contained",
            ),
        ]
        verdicts.append(verdict)
    last = approximates(chain.matrices[-1], Matrix.uniform(chain.base.order), chain.last_lambda)
    checks.append(_from_verdict(f"Lemma 5.2: W{depth} ≈ J on the unit circle", last))
    return checks, [*verdicts, last]


def _from_verdict(statement: str, verdict: Verdict) -> Check:
    failure = "" if verdict else f"; {verdict.witness}"
    return Check(statement, verdict.holds, f"ε = {verdict.epsilon}{failure}")


def _check_regular(chain: Chain) -> Check:
    ones, degree = Matrix.column([1] * chain.base.order), chain.base.degree
    holds = chain.laplacian() * degree == chain.graph.laplacian("combinatorial") * chain.scale
    degrees = [degree]
    for level in chain.levels:
        holds &= (level.expander.order, level.degree) == (
            degrees[-1],
            degrees[-1] * level.expander.degree,
        )
        degrees.append(level.degree)
    for w, d in zip(chain.matrices, degrees, strict=True):
        holds &= w @ ones == ones == w.T @ ones and (w * d)._reduced()._den == 1
        holds &= min(w._re.entries()) >= 0
    statement = "Section 7.2: W0 is the graph with loops, and each level is regular"
    return Check(statement, holds, f"W0 has degree {decimal_text(mpq(degree))}")


def _check_expansion(i: int, before: Matrix, level: Level) -> Check:
    """Lemma 7.6, for μ the expander's bound. The right side is the norm of a known matrix."""
    uniform, mu = Matrix.uniform(before.shape[0]), level.expander.lambda_bound
    projector, rest = Matrix.identity(before.shape[0]) - uniform, before - uniform
    statement = f"Lemma 7.6: λ(W{i}) ≤ 1 − (1 − λ(W{i - 1})²)(1 − μ)"
    after, slack = level.matrix - uniform, projector - rest.T @ rest
    # The exact norms are dear, so a slightly stronger inequality is tried first.
    gap = _gap_above(projector, slack)
    holds = (gap is not None and norm_at_most(after, 1 - gap * (1 - mu)).holds) or bool(
        largest_ratio(after.T @ after, projector + uniform)
        <= operator_norm(projector - slack * (1 - mu))
    )
    return Check(statement, holds, f"μ = {mu}")


def _gap_above(projector: Matrix, slack: Matrix) -> Rational | None:
    """A proven upper bound on 1 − λ², within a few percent of it however small it is."""
    if projector.is_zero() or not is_psd(slack) or (ratio := ratio_bound(projector, slack)) == inf:
        return None
    gap = mpq(103, 100) / ratio**2
    return min(gap, mpq(1)) if not is_psd(slack - projector * gap) else None
