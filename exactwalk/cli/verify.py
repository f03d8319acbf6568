"""The ``verify`` command."""

from dataclasses import asdict

import click

from exactwalk import certification
from exactwalk.cli.output import Output, output_options


@click.command()
@output_options
@click.argument("file")
@click.option("--no-limits", is_flag=True, help="Check a file of any size, however long it takes.")
def verify(out: Output, file: str, no_limits: bool) -> int:
    """Check the certificate FILE with the stand-alone checker, and say what it claims."""
    result = certification.verify(file, limited=not no_limits)
    if out.as_json:
        out.json(asdict(result))
    elif result:
        out.line(f"VALID: {result.claim}")
    else:
        out.line(f"INVALID: {result.problem}")
        out.line(f"not proven: {result.claim}")
    return int(not result)
