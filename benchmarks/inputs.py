"""The benchmark graph, a union of four random permutations, in each tool's own form."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from flint import fmpz_mat
from gmpy2 import mpq

import exactwalk as ew
from benchmarks.harness import Contender

DEGREE = 4


def graph(n: int) -> ew.Graph:
    return ew.family(f"permutations:{n},{DEGREE},1")


def successors(n: int) -> list[list[int]]:
    """For each vertex its four successors, with repeats."""
    lists: list[list[int]] = [[] for _ in range(n)]
    for source, target, weight in graph(n).edges():
        lists[source] += [target] * int(weight)
    return lists


def adjacency(n: int) -> list[list[int]]:
    """Counts of edges, with a row for each source."""
    return [[row.count(t) for t in range(n)] for row in successors(n)]


def flint_adjacency(n: int) -> fmpz_mat:
    return fmpz_mat(adjacency(n))


def sympy_peer(prepare: Callable[..., Any], value: Callable[[Any], Any] = lambda x: x) -> Contender:
    """SymPy's DomainMatrix over gmpy2. Over FLINT it would only repeat the baseline."""
    return Contender("SymPy", prepare, value, "sympy", {"SYMPY_GROUND_TYPES": "gmpy"})


def sympy_matrix(rows: list[list[int]]) -> Any:
    from sympy import ZZ
    from sympy.polys.matrices import DomainMatrix

    return DomainMatrix.from_list(rows, ZZ)


def storm_peer(prepare: Callable[..., Any], states: slice) -> Contender:
    """Storm's exact mode through stormpy 2, compared on these states."""

    def value(result: Any) -> list[Any]:
        return [mpq(str(x)) for x in list(result.get_value_vector())[states]]

    return Contender("Storm (exact)", prepare, value, "stormpy")


def storm_check(n: int, formula: str) -> Callable[[], Any]:
    """A call that checks the formula. Labels v0 and v1 name vertices; vertex 1 has reward 1."""
    import stormpy

    lines = ["@type: DTMC", "@parameters", "", "@reward_models", "r", "@nr_states", str(n)]
    lines += ["@nr_choices", str(n), "@model"]
    for source, row in enumerate(successors(n)):
        labels = {0: " init v0", 1: " v1"}.get(source, "")
        lines += [f"state {source} [{int(source == 1)}]{labels}", "\taction 0 [0]"]
        lines += [f"\t\t{t} : {count}/{DEGREE}" for t, count in sorted(Counter(row).items())]
    with TemporaryDirectory() as folder:
        path = Path(folder, "model.drn")
        path.write_text("\n".join(lines) + "\n")
        model = stormpy.build_model_from_drn[stormpy.Rational](path)
    question = stormpy.parse_properties(formula)[0]
    return lambda: stormpy.model_checking(model, question)
