"""The commands that print one exact quantity of a chain."""

from collections.abc import Sequence

import click
from gmpy2 import mpq

from exactwalk import walks
from exactwalk.cli.inputs import Reader, find_vertex, find_vertices, reader_options
from exactwalk.cli.output import Output, output_options
from exactwalk.cli.walk import eps_option, show_probability, source_option, steps_option
from exactwalk.linalg.scalars import Rational, positive_rational

_target_option = click.option(
    "--to", "target", required=True, metavar="T", help="The other vertex."
)
_targets_option = click.option(
    "--to",
    "targets",
    required=True,
    multiple=True,
    metavar="T",
    help="A target vertex, or a label of a .lab file. May repeat.",
)


def _show(out: Output, value: Rational | float) -> int:
    if out.as_json:
        out.json({"value": value})
    else:
        out.line(out.number(value))
    return 0


@click.command()
@output_options
@reader_options
@click.argument("graph")
@source_option
@_targets_option
@click.option("--avoid", multiple=True, metavar="V", help="A vertex or label to avoid. May repeat.")
@click.option(
    "--method",
    type=click.Choice(["exact", "derandomized"]),
    default="exact",
    show_default=True,
    help="Compute exactly, or through the solver with a proven error bound.",
)
@eps_option
def escape(
    out: Output,
    reader: Reader,
    graph: str,
    source: str,
    targets: Sequence[str],
    avoid: Sequence[str],
    method: str,
    eps: str,
) -> int:
    """Probability that a walk from S visits a target before any avoided vertex.

    Without --avoid it is the probability of ever reaching a target. The start counts as a visit.
    """
    epsilon = positive_rational(eps, "--eps")
    chain = reader.graph(graph)
    start = find_vertex(chain, source)
    goals, traps = find_vertices(chain, targets), find_vertices(chain, avoid)
    if method == "exact":
        values = walks.escape_probabilities(chain, goals, traps, sources=[start])
        show_probability(out, method, values[start], mpq(0))
    else:
        estimate = walks.estimate_escape_probabilities(chain, goals, traps, epsilon)
        show_probability(out, method, estimate.value[start], estimate.error_bound)
    return 0


@click.command()
@output_options
@reader_options
@click.argument("graph")
@source_option
@_targets_option
def hitting(out: Output, reader: Reader, graph: str, source: str, targets: Sequence[str]) -> int:
    """Expected steps from S to a target; inf if the walk may never arrive."""
    chain = reader.graph(graph)
    start = find_vertex(chain, source)
    times = walks.hitting_times(chain, find_vertices(chain, targets), sources=[start])
    return _show(out, times[start])


@click.command()
@output_options
@reader_options
@click.argument("graph")
@source_option
@_target_option
def commute(out: Output, reader: Reader, graph: str, source: str, target: str) -> int:
    """Expected steps from S to T and back; inf if the walk may never do both."""
    chain = reader.graph(graph)
    ends = find_vertex(chain, source), find_vertex(chain, target)
    return _show(out, walks.commute_time(chain, *ends))


@click.command()
@output_options
@reader_options
@click.argument("graph")
@click.option("--from", "source", required=True, metavar="S", help="One vertex.")
@_target_option
def resistance(out: Output, reader: Reader, graph: str, source: str, target: str) -> int:
    """Effective resistance between S and T; inf between components.

    The graph must be undirected, and its weights are conductances.
    """
    network = reader.graph(graph, allow_isolated=True)
    ends = find_vertex(network, source), find_vertex(network, target)
    return _show(out, walks.effective_resistance(network, *ends))


@click.command()
@output_options
@reader_options
@click.argument("graph")
def stationary(out: Output, reader: Reader, graph: str) -> int:
    """The stationary distribution of each closed class.

    Each lists the vertices of its class; all others have probability 0.
    """
    distributions = walks.stationary_distributions(reader.graph(graph))
    if out.as_json:
        out.json({"distributions": distributions})
    elif not distributions:
        out.line("no stationary distribution: every walk leaks in the end")
    else:
        rows = [
            (number, vertex, out.number(mass))
            for number, distribution in enumerate(distributions, 1)
            for vertex, mass in distribution.items()
        ]
        out.table(["class", "vertex", "probability"], rows)
    return 0


@click.command()
@output_options
@reader_options
@click.argument("graph")
def kemeny(out: Output, reader: Reader, graph: str) -> int:
    """Expected steps to a vertex drawn from the stationary distribution.

    The time from the start to itself counts as 0. With several closed classes it is inf.
    """
    return _show(out, walks.kemeny_constant(reader.graph(graph)))


@click.command()
@output_options
@reader_options
@click.argument("graph")
@click.option(
    "--set",
    "members",
    required=True,
    multiple=True,
    metavar="V",
    help="A vertex of the set, or a label of a .lab file. May repeat.",
)
@steps_option
def conductance(out: Output, reader: Reader, graph: str, members: Sequence[str], steps: int) -> int:
    """Probability that a walk of K steps from the set ends outside it.

    The start is drawn from the stationary distribution on the set, or by out-degree if the chain
    is reducible or leaks.
    """
    chain = reader.graph(graph)
    return _show(out, walks.conductance(chain, find_vertices(chain, members), steps))
