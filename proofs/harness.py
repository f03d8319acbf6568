"""What ties a claim to a statement of the paper, and what its search is expected to find.

Put one of the decorators below on a ``@claim`` in any ``proofs/test_*.py``. That makes it a test
and a row of docs/claims.md, where the first paragraph of its docstring says what it claims::

    @stated("Lem 5.2")
    @claim(regular_digraphs(depth(4, 6), 2))
    def lambda_is_at_most_one(g):
        '''λ(G) ≤ 1.'''
        return at_most(graph_lambda(g), 1)

Then ``python -m proofs MODULE`` rewrites that module's rows.
"""

import os
from dataclasses import dataclass
from functools import partial

from exactwalk.search import Claim, search

_DEPTH = os.environ.get("EXACTWALK_PROOFS", "")
if _DEPTH not in ("", "deep"):
    raise ValueError(f"EXACTWALK_PROOFS must be unset or 'deep'; got {_DEPTH!r}")
DEEP = _DEPTH == "deep"


def depth(usual, deep):
    """The first in the default run, and the second with EXACTWALK_PROOFS=deep."""
    return deep if DEEP else usual


@dataclass(frozen=True)
class Role:
    """The label of a row, and the status that its search must end with."""

    label: str
    status: str
    maximize: bool = False


STATED = Role("as stated", "holds")
MENDED = Role("mended", "holds")
MISPRINTED = Role("as printed", "refuted")
STRONGER = Role("stronger", "refuted")
UNREFUTED = Role("stronger", "holds")
EXAMPLE = Role("negation", "refuted")
TIGHTNESS = Role("tightness", "holds", maximize=True)


@dataclass(frozen=True)
class Entry:
    """A claim under its statement."""

    statement: str
    role: Role
    claim: Claim

    def run(self):
        return search(self.claim, maximize=self.role.maximize)


@dataclass(frozen=True)
class Pointer:
    """An informal statement, and the statements whose claims cover it."""

    statement: str
    says: str
    targets: tuple[str, ...]


ENTRIES: dict[Claim, Entry] = {}


def _register(role, statement):
    def decorate(claim):
        ENTRIES[claim] = Entry(statement, role, claim)
        return claim

    return decorate


stated = partial(_register, STATED)
"""The statement, or its explicit or measured form. It must hold."""
mended = partial(_register, MENDED)
"""The corrected form of an erratum. It must hold."""
misprinted = partial(_register, MISPRINTED)
"""The printed form of an erratum. It must be refuted."""
stronger = partial(_register, STRONGER)
"""A better constant or a weaker hypothesis. It must be refuted."""
unrefuted = partial(_register, UNREFUTED)
"""A stronger variant against which nothing was found. It must hold."""
example = partial(_register, EXAMPLE)
"""The negation of an existence statement. Its counterexample is the example."""
tightness = partial(_register, TIGHTNESS)
"""An ``at_most`` that must hold, whose row shows the greatest ratio."""
