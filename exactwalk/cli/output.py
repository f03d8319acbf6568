"""Results on standard output, for people or as JSON, and the options that every command has."""

import functools
import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import click
from gmpy2 import mpq, mpz

from exactwalk.budget import limits
from exactwalk.errors import InputError, brief, plain
from exactwalk.linalg.matrix import Matrix
from exactwalk.linalg.scalars import Gaussian, Rational, decimal_text, rational, round_up

Command = Callable[..., int | None]

# A fraction longer than this is shown to people as a decimal.
_SHORT = 40


@dataclass(frozen=True)
class Output:
    """How the user asked to see the result."""

    as_json: bool
    all_digits: bool

    def number(self, value: Any) -> str:
        """A short fraction in full, and a long one as a decimal, marked ≈ if it is rounded."""
        if isinstance(value, float):
            return str(value)
        if self.all_digits or _is_short(value):
            return str(value)
        if isinstance(value, Gaussian):
            sign = "+" if value.imag >= 0 else ""
            return f"≈ {decimal_text(value.real)}{sign}{decimal_text(value.imag)}i"
        text = decimal_text(mpq(value))
        with limits(exponent=len(text) + abs(int(text.partition("e")[2] or 0))):
            return text if rational(text) == value else f"≈ {text}"

    def bound(self, value: Rational) -> str:
        """An upper bound, rounded up to three digits."""
        return str(value) if self.all_digits else decimal_text(round_up(value), 3)

    def json(self, document: Mapping[str, Any]) -> None:
        """Print one JSON object. Exact numbers, matrices' entries and infinity become strings."""
        click.echo(json.dumps(_encode(document), indent=1))

    def line(self, text: str = "") -> None:
        """Print one line of the result."""
        click.echo(plain(text))

    def note(self, text: str) -> None:
        """Print one line that is no part of the result, on standard error."""
        click.echo(plain(text), err=True)

    def table(self, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
        """Print aligned columns. No cell is cut, wrapped or read as markup."""
        from rich.cells import cell_len

        cells = [[plain(cell) for cell in row] for row in (header, *rows)]
        widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
        for index, row in enumerate(cells):
            pairs = zip(row, widths, strict=True)
            text = "  ".join(cell + " " * (width - cell_len(cell)) for cell, width in pairs)
            click.secho(text.rstrip(), bold=index == 0 or None)


def _is_short(value: Any) -> bool:
    parts = (value.real, value.imag) if isinstance(value, Gaussian) else (mpq(value),)
    digits = sum(p.numerator.num_digits(10) + p.denominator.num_digits(10) for p in parts)
    return bool(digits <= _SHORT * len(parts))


def _encode(value: Any) -> Any:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, mpq | mpz | Gaussian):
        return str(value)
    if isinstance(value, Mapping):
        return {str(key): _encode(item) for key, item in value.items()}
    if isinstance(value, Matrix | list | tuple):
        return [_encode(item) for item in value]
    raise TypeError(f"no JSON form for {type(value).__name__}")


def _parse_limit(setting: str) -> tuple[str, int]:
    name, equals, text = setting.partition("=")
    value = rational(text, f"the limit {name}") if equals else None
    if value is None or value.denominator != 1:
        raise InputError(f"--limit takes NAME=N with a whole number N; got {brief(setting)}")
    return name.strip().replace("-", "_"), int(value)


def output_options(command: Command) -> Command:
    """Add --json, --all-digits and --limit, and pass the command an ``out: Output``.

    Put it directly under ``click.command``, so that the limits cover the reading of files too.
    """

    @functools.wraps(command)
    def wrapper(as_json: bool, all_digits: bool, limit: Sequence[str], **rest: Any) -> int | None:
        with limits(**dict(map(_parse_limit, limit))):
            return command(out=Output(as_json, all_digits), **rest)

    options = [
        click.Option(["--json", "as_json"], is_flag=True, help="Print the result as JSON."),
        click.Option(["--all-digits"], is_flag=True, help="Print long fractions in full."),
        click.Option(
            ["--limit"],
            multiple=True,
            metavar="NAME=N",
            help="Change a limit: vertices, exponent, file_bytes, nesting, memory or seconds.",
        ),
    ]
    # Click lists parameters in the reverse of this order, so these three come last in --help.
    wrapper.__dict__["__click_params__"] = [
        *options[::-1],
        *getattr(command, "__click_params__", []),
    ]
    return wrapper
