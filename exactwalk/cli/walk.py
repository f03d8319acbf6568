"""The ``walk`` command, and the options and output that it shares with ``escape``."""

from typing import Literal

import click
from gmpy2 import mpq

from exactwalk import walks
from exactwalk.cli.inputs import Reader, find_vertex, reader_options
from exactwalk.cli.output import Output, output_options
from exactwalk.linalg.scalars import Rational, positive_rational

source_option = click.option(
    "--from", "source", required=True, metavar="S", help="The vertex at which the walk starts."
)
steps_option = click.option(
    "--steps", required=True, type=int, metavar="K", help="The number of steps."
)
eps_option = click.option(
    "--eps",
    default="1e-12",
    show_default=True,
    metavar="E",
    help="The error allowed to a method other than exact.",
)


def show_probability(out: Output, method: str, value: Rational, error_bound: Rational) -> None:
    """Print a probability, with its error bound unless it was computed exactly."""
    if out.as_json:
        out.json({"value": value, "error_bound": error_bound, "method": method})
    elif method == "exact":
        out.line(out.number(value))
    else:
        out.line(f"{out.number(value)} (error at most {out.bound(error_bound)})")


@click.command()
@output_options
@reader_options
@click.argument("graph")
@source_option
@click.option("--to", "target", required=True, metavar="T", help="The vertex at which it ends.")
@steps_option
@click.option(
    "--method",
    type=click.Choice(["exact", "derandomized", "sampled", "saks-zhou"]),
    default="exact",
    show_default=True,
    help="Compute exactly, or estimate with a proven error bound.",
)
@eps_option
@click.option("--seed", default=0, show_default=True, metavar="N", help="Seed of a random method.")
def walk(
    out: Output,
    reader: Reader,
    graph: str,
    source: str,
    target: str,
    steps: int,
    method: Literal["exact", "derandomized", "sampled", "saks-zhou"],
    eps: str,
    seed: int,
) -> int:
    """Probability that a walk from S is at T after exactly K steps."""
    epsilon = positive_rational(eps, "--eps")
    chain = reader.graph(graph)
    start, end = find_vertex(chain, source), find_vertex(chain, target)
    if method == "exact":
        show_probability(out, method, walks.walk_probability(chain, start, end, steps), mpq(0))
    else:
        estimate = walks.estimate_walk_probability(
            chain, start, end, steps, epsilon, method=method, seed=seed
        )
        show_probability(out, method, estimate.value, estimate.error_bound)
    return 0
