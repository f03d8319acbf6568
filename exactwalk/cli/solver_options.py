"""The options that ``certify`` and ``pinv`` pass on to the solver."""

import click

from exactwalk.cli.output import Command

_OPTIONS = [
    click.option(
        "--eps",
        default="1e-12",
        show_default=True,
        metavar="E",
        help="The error allowed in each entry.",
    ),
    click.option(
        "--laplacian",
        type=click.Choice(["random-walk", "combinatorial"]),
        default="random-walk",
        show_default=True,
        help="I - W, or D - A.",
    ),
    click.option(
        "--expander-lambda",
        metavar="L",
        help="Bound on the expanders' lambda.  [default: 1/8, less if need be]",
    ),
    click.option(
        "--depth", type=int, metavar="K", help="Number of squares.  [default: until mixed]"
    ),
    click.option(
        "--labelling",
        type=click.Choice(["sorted", "inherited"]),
        default="sorted",
        show_default=True,
        help="The inherited labelling lists edges, and needs a small --depth.",
    ),
]


def solver_options(command: Command) -> Command:
    """Add ``eps``, and options named as the arguments of ``estimate_pseudoinverse`` are."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
