"""The linear systems of a chain, kept sparse and solved one strong component at a time."""

from collections.abc import Iterable, Mapping, Sequence

from gmpy2 import mpq

from exactwalk.graphs.connectivity import strong_components
from exactwalk.linalg.scalars import Rational
from exactwalk.linalg.sparse import solve_sparse
from exactwalk.progress import task

_ZERO = mpq(0)


def solve_balance(
    arcs: Sequence[Mapping[int, Rational]],
    degrees: Sequence[Rational],
    unknown: Iterable[int],
    known: Mapping[int, Rational],
    *,
    step_cost: int = 0,
) -> dict[int, Rational]:
    """Solve d_s·x_s = d_s·step_cost + Σ arcs[s][t]·x_t for each s in ``unknown``.

    Elsewhere x is ``known``, or else zero; the result holds the known values too. The caller
    sees to it that the walk leaves ``unknown`` with probability 1. Each block is then a
    nonsingular M-matrix.
    """
    order = sorted(unknown)
    local = {s: i for i, s in enumerate(order)}
    values = dict(known)
    with task("Solving block by block", len(order)) as advance:
        for part in strong_components([[local[t] for t in arcs[s] if t in local] for s in order]):
            block = {order[i]: place for place, i in enumerate(part)}
            rows, rhs = [], []
            for s, place in block.items():
                row, total = {place: degrees[s]}, degrees[s] * step_cost
                for t, weight in arcs[s].items():
                    if t in block:
                        row[block[t]] = row.get(block[t], _ZERO) - weight
                    elif t in values:
                        total += weight * values[t]
                rows.append(row)
                rhs.append(total)
            solution = [rhs[0] / rows[0][0]] if len(part) == 1 else solve_sparse(rows, rhs)
            values.update(zip(block, solution, strict=True))
            advance(len(part))
    return values
