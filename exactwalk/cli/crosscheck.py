"""The commands that judge a floating result, and the export of golden vectors."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, get_args

import click

from exactwalk.cli.destinations import check_destinations
from exactwalk.cli.inputs import Reader, reader_options
from exactwalk.cli.output import Command, Output, output_options
from exactwalk.crosscheck.golden import golden_text
from exactwalk.crosscheck.judgement import Judgement, account, bound
from exactwalk.crosscheck.judging import judge
from exactwalk.crosscheck.plot import plot_errors, plot_format
from exactwalk.crosscheck.questions import DIMENSIONS, Quantity
from exactwalk.crosscheck.results import Precision, Result, load_result
from exactwalk.errors import InputError
from exactwalk.formats.atomic import write_atomically
from exactwalk.formats.reading import describe
from exactwalk.formats.source import open_source
from exactwalk.graphs.graph import LaplacianKind


class _InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(cls=_InOrder)
def crosscheck() -> None:
    """Judge a floating-point RESULT against the exact answer for GRAPH.

    RESULT is a .npy, CSV, Matrix Market or JSON file, or - for standard input. Labels are
    matched; without any, the vertices are in the order of GRAPH. Exit status 1 means that some
    entry is beyond the tolerance.
    """


_OPTIONS = [
    click.argument("graph"),
    click.argument("result"),
    click.option("--tol", metavar="T", help="The absolute error allowed in each entry."),
    click.option(
        "--rtol",
        metavar="R",
        help="The error allowed as a share of the largest exact entry; adds to --tol.  "
        "[default without --tol: 1e-9, or 1e-4 for float32; for resistance, of each entry]",
    ),
    click.option(
        "--precision",
        type=click.Choice(get_args(Precision)),
        help="The format that RESULT was computed in; exact takes decimals literally.  "
        "[default: that of a .npy file, else float64]",
    ),
    click.option(
        "--result-header/--no-result-header", default=None, help="As --header, for RESULT alone."
    ),
    click.option("--plot", metavar="FILE", help="Draw the error map: .png, .svg or .pdf."),
]


def _judging(command: Command) -> click.Command:
    """Make a subcommand with the arguments and options that all quantities share."""
    decorators: list[Callable[[Any], Any]] = [output_options, reader_options, *_OPTIONS]
    for decorate in reversed(decorators):
        command = decorate(command)
    return crosscheck.command()(command)


@_judging
@click.option(
    "--laplacian",
    type=click.Choice(get_args(LaplacianKind)),
    default="random-walk",
    show_default=True,
    help="I − W, or D − A.",
)
def pinv(**given: Any) -> int:
    """The pseudoinverse of a Laplacian."""
    return _run("pinv", **given)


@_judging
@click.option("--steps", required=True, type=click.IntRange(0), metavar="K", help="The power.")
def power(**given: Any) -> int:
    """A power of the transition matrix."""
    return _run("power", **given)


@_judging
def stationary(**given: Any) -> int:
    """A stationary distribution; of several, any mixture."""
    return _run("stationary", **given)


@_judging
def resistance(**given: Any) -> int:
    """The matrix of effective resistances; inf between components."""
    return _run("resistance", **given)


def _run(
    quantity: Quantity,
    out: Output,
    reader: Reader,
    graph: str,
    result: str,
    tol: str | None,
    rtol: str | None,
    precision: Precision | None,
    result_header: bool | None,
    plot: str | None,
    **arguments: Any,
) -> int:
    absolute, relative = bound(tol, "--tol"), bound(rtol, "--rtol")
    if graph == result == "-":
        raise InputError("standard input can be read only once")
    if plot is not None:
        plot_format(plot)
    if arguments.get("laplacian") == "combinatorial" or quantity == "resistance":
        reader = reader.keeping_sinks()
    network = reader.graph(graph, allow_isolated=quantity == "pinv")
    given = _read_result(out, reader, result, result_header, DIMENSIONS[quantity] == 2)
    judgement = judge(
        quantity,
        network,
        given,
        orientation=reader.orientation,
        tolerance=absolute,
        relative_tolerance=relative,
        precision=precision,
        **arguments,
    )
    if plot is not None:
        plot_errors(judgement, plot)
    if out.as_json:
        out.json(_document(judgement, given.table.orientation or reader.orientation))
    else:
        for line in account(judgement, all_digits=out.all_digits):
            out.line(line)
    return 0 if judgement.holds else 1


def _read_result(
    out: Output, reader: Reader, name: str, header: bool | None, square: bool
) -> Result:
    header = reader.options.header if header is None else header
    source = open_source(name, replace(reader.options, format=None, header=header))
    format, result = load_result(source, square=square)
    table = result.table
    labels = "labelled" if table.row_labels or table.column_labels else "in the graph's order"
    content = f"{table.shape[0]}×{table.shape[1]} {table.dtype or 'numbers'}, {labels}"
    out.note(describe(source, format, content))
    return result


def _document(judgement: Judgement, orientation: str) -> dict[str, Any]:
    return {
        "holds": judgement.holds,
        "max_error": judgement.max_error,
        "worst_entry": [str(label) for label in judgement.worst_entry],
        "diagnosis": judgement.diagnosis,
        "slips": judgement.slips,
        "worst_value": judgement.worst_value,
        "worst_exact": judgement.worst_exact,
        "max_relative_error": judgement.max_relative_error,
        "max_ulps": judgement.max_ulps,
        "precision": judgement.precision,
        "tolerance": judgement.tolerance,
        "tolerance_rule": judgement.tolerance_rule,
        "orientation": orientation,
        "broken_invariants": judgement.broken_invariants,
        "notes": judgement.notes,
    }


@crosscheck.command()
@output_options
@reader_options
@click.argument("graphs", nargs=-1, metavar="[GRAPH]...")
@click.option(
    "--quantity",
    "quantities",
    multiple=True,
    type=click.Choice(get_args(Quantity)),
    help="May repeat.  [default: all]",
)
@click.option(
    "--steps",
    multiple=True,
    type=click.IntRange(0),
    metavar="K",
    help="A power to take. May repeat.  [default: 0, 1, 2, 5, 40]",
)
@click.option("-o", "--output", metavar="FILE", help="Write here, not to standard output.")
def golden(
    out: Output,
    reader: Reader,
    graphs: tuple[str, ...],
    quantities: tuple[Quantity, ...],
    steps: tuple[int, ...],
    output: str | None,
) -> int:
    """Export exact answers as JSON.

    Without a GRAPH they are those of the built-in hard instances.
    """
    check_destinations(list(graphs), output)
    reader = replace(reader.keeping_sinks(), shared=len(graphs) > 1)
    instances = {name: reader.graph(name) for name in graphs} or None
    text, count = golden_text(quantities or None, instances, reader.orientation, steps or None)
    if output is None:
        click.echo(text, nl=False)
    else:
        write_atomically(output, text)
        out.note(f"wrote {output}: {count:,} cases")
        if out.as_json:
            out.json({"cases": count})
    return 0
