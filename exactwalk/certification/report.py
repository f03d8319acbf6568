"""What ``certify`` returns."""

from dataclasses import dataclass, field

from exactwalk.approximation.verdict import Verdict
from exactwalk.graphs.graph import Graph, LaplacianKind
from exactwalk.linalg.matrix import Matrix
from exactwalk.linalg.scalars import Rational, decimal_text, round_up
from exactwalk.solver.chain import Chain


@dataclass(frozen=True)
class Check:
    """One of the paper's claims on this graph. ``holds`` is None if it was skipped."""

    statement: str
    holds: bool | None
    detail: str = ""


@dataclass(frozen=True)
class LevelSummary:
    """One derandomized square, numbered from 1 within its component."""

    component: int
    level: int
    degree: int
    expander_degree: int
    expander_lambda: Rational
    epsilon: Rational
    exact_square: bool
    """Whether the level happens to equal the true square of the one before."""


@dataclass(frozen=True)
class Report:
    """Truthy exactly when every check that ran holds."""

    graph: Graph
    laplacian: LaplacianKind
    epsilon: Rational
    value: Matrix
    """The approximate pseudoinverse."""
    error_bound: Rational
    iterations: int
    checks: tuple[Check, ...]
    skipped: tuple[Check, ...]
    """The checks that did not run, each with the reason. They count neither way."""
    levels: tuple[LevelSummary, ...]
    chains: tuple[Chain, ...]
    """One for each component."""
    _verdicts: tuple[tuple[Verdict, ...], ...] = field(compare=False)

    @property
    def holds(self) -> bool:
        """Whether every check that ran holds."""
        return all(check.holds for check in self.checks)

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        passed = sum(check.holds is True for check in self.checks)
        return (
            f"<Report: {passed} of {len(self.checks)} checks hold, {len(self.skipped)} skipped; "
            f"error at most {at_most(self.error_bound)}>"
        )


def at_most(bound: Rational) -> str:
    """An upper bound as short text that is still one."""
    return str(bound) if isinstance(bound, float) else decimal_text(round_up(bound), 3)
