"""One linear system through the solver: the harmonic function with two boundary values."""

from itertools import count

from gmpy2 import mpq

from exactwalk.budget import require_within
from exactwalk.graphs.graph import Graph
from exactwalk.linalg.matrix import Matrix
from exactwalk.linalg.scalars import Rational, decimal_text, round_up
from exactwalk.progress import task
from exactwalk.solver.approximate import PATIENCE, ChainOptions, log_two
from exactwalk.solver.chain import Chain
from exactwalk.solver.estimate import Estimate


def harmonic(graph: Graph, u: int, v: int, epsilon: Rational) -> Estimate[list[Rational]]:
    """From each position of a connected Eulerian graph, the chance to reach u before v.

    With x = (e_u − e_v)ᵀL⁺ it is (x_w − x_v)/(x_u − x_v), so only that combination of the rows
    of Richardson's iterates is computed.
    """
    return ChainOptions().first_success(graph, lambda chain: _iterate(chain, u, v, epsilon))


def _iterate(chain: Chain, u: int, v: int, epsilon: Rational) -> Estimate[list[Rational]] | None:
    n, laplacian, preconditioner = chain.base.order, chain.laplacian(), chain.preconditioner()
    goal = Matrix([[int(i == u) - int(i == v) for i in range(n)]])
    # A residual r at w moves no value by more than r times the resistance from w to v in the
    # symmetrized graph, where each edge conducts at least 1/(2·degree).
    resistance = 2 * (n - 1) * chain.base.degree
    x, residual = goal * 0, goal
    with task("Richardson iteration") as advance:
        for step in count():
            x += residual @ preconditioner
            residual = goal - x @ laplacian
            ends: list[Rational] = x[0, [u, v]].entries()
            size, spread = residual.infinity_norm(), ends[0] - ends[1]
            if spread > 0 and (bound := round_up(size * resistance / spread)) <= epsilon:
                values: list[Rational] = [(entry - ends[1]) / spread for entry in x.entries()]
                return Estimate([min(max(p, mpq(0)), mpq(1)) for p in values], bound, step)
            gain = (1 - log_two(size)) / (step + 1)
            if step >= PATIENCE and gain < 1 / PATIENCE:
                break
            if (step >= 3 and gain > 0.5) or step >= PATIENCE:
                steps, bits = -log_two(epsilon) / gain, preconditioner._den.bit_length()
                what = f"the solver on {n} vertices to ε = {decimal_text(epsilon, 3)}"
                require_within("seconds", (steps * bits) ** 2 * n * (n + 200) * 2e-13, what)
            advance(1)
    return None
