"""What a search returns."""

from dataclasses import dataclass
from typing import Literal

from exactwalk.linalg.scalars import Rational
from exactwalk.search.family import Instance

Status = Literal["holds", "refuted", "vacuous", "unfinished"]


@dataclass(frozen=True)
class Finding:
    """An instance, as the claim's arguments, with its witness and a program that replays it."""

    instance: Instance
    witness: str
    snippet: str
    ratio: tuple[Rational, Rational] | None = None
    """Proven lower and upper bounds on value/bound, if the conclusion is ``at_most``."""


@dataclass(frozen=True)
class SearchResult:
    """Truthy exactly when ``status`` is ``"holds"``: evidence on these instances, and no more."""

    claim: str
    family: str
    checked: int
    """The instances tried, vacuous ones included, and those of climbing and shrinking not."""
    vacuous: int
    counterexample: Finding | None
    best: Finding | None
    """With ``maximize``: the first instance whose ratio no later one provably exceeds."""
    exhaustive_sizes: tuple[int, ...]
    """The sizes at which every member of the family was checked, up to isomorphism."""
    seeded_sizes: tuple[int, ...]
    """The sizes at which a whole seeded sample was checked."""
    stopped: Literal["seconds", "max_instances"] | None
    """The budget that cut the search, the climb or the shrinking short."""
    climbed: int = 0
    """The instances that the climb tried, beyond those ``checked``."""

    @property
    def status(self) -> Status:
        """Refuted; else unfinished; else vacuous if no hypothesis held; else holds."""
        if self.counterexample is not None:
            return "refuted"
        if self.stopped:
            return "unfinished"
        return "holds" if self.checked > self.vacuous else "vacuous"

    @property
    def holds(self) -> bool:
        """Whether all instances were tried, some met the hypothesis, and none failed."""
        return self.status == "holds"

    def __bool__(self) -> bool:
        return self.holds

    def __str__(self) -> str:
        words = {
            "holds": "holds on every instance checked",
            "refuted": "is false",
            "vacuous": "is untested: its hypothesis never held",
            "unfinished": "is unfinished: the budget ran out, with no counterexample so far",
        }
        return f"{self.claim} {words[self.status]} ({self.checked} checked, {self.vacuous} vacuous)"
