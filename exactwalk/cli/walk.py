"""The ``walk`` command, and the options and output that it shares with ``escape``."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

import click
from gmpy2 import mpq

from exactwalk import walks
from exactwalk.cli.inputs import Reader, find_vertex, reader_options
from exactwalk.cli.output import Command, Output, output_options
from exactwalk.errors import InputError
from exactwalk.linalg.scalars import Rational, positive_rational

if TYPE_CHECKING:
    from exactwalk.smallspace import SaksZhou, Sampling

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


def _parameter(flag: str, help: str, default: str) -> Callable[[Command], Command]:
    return click.option(flag, type=int, metavar="N", help=f"{help}  [default: {default}]")


def _given_parameters(method: str, parameters: dict[str, int | None]) -> dict[str, int]:
    given = {name: value for name, value in parameters.items() if value is not None}
    for name in given:
        if method != (owner := "sampled" if name == "samples" else "saks-zhou"):
            raise InputError(f"--{name.replace('_', '-')} needs --method {owner}")
    return given


def _estimator(method: str, seed: int, parameters: dict[str, int]) -> "Sampling | SaksZhou":
    from exactwalk.smallspace import SaksZhou, Sampling

    return Sampling(seed=seed, **parameters) if method == "sampled" else SaksZhou(**parameters)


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
@click.option("--seed", default=0, show_default=True, metavar="N", help="Seed of sampled.")
@_parameter("--samples", "Walks from each vertex, for sampled.", "16K, at least 1024")
@_parameter("--block-bits", "Bits in a block of Nisan's generator, for saks-zhou.", "by K, 7 to 16")
@_parameter("--hashes", "Hash functions of that generator.", "2")
@_parameter("--seeds", "At most so many choices of them are enumerated.", "8")
@_parameter("--shift-bits", "Bits in the shift of each level.", "1")
@_parameter("--precision", "Bits that each level keeps.", "block bits less shift bits")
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
    **parameters: int | None,
) -> int:
    """Probability that a walk from S is at T after exactly K steps."""
    epsilon, given = positive_rational(eps, "--eps"), _given_parameters(method, parameters)
    chain = reader.graph(graph)
    start, end = find_vertex(chain, source), find_vertex(chain, target)
    if method == "exact":
        show_probability(out, method, walks.walk_probability(chain, start, end, steps), mpq(0))
    else:
        chosen = method if method == "derandomized" else _estimator(method, seed, given)
        estimate = walks.estimate_walk_probability(chain, start, end, steps, epsilon, method=chosen)
        show_probability(out, method, estimate.value, estimate.error_bound)
    return 0
