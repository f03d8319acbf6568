"""What every estimator returns."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from exactwalk.linalg.scalars import Rational

T = TypeVar("T")


@dataclass(frozen=True)
class Estimate(Generic[T]):
    """A value, every entry of which is proven to lie within ``error_bound`` of the truth."""

    value: T
    error_bound: Rational
    iterations: int
    """The Richardson steps that it took."""
