"""Adjustable limits, so that a hopeless input or job is refused at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, fields, replace
from math import isinf, log10

from exactwalk.errors import InputError, LimitError, brief, require_choice


@dataclass(frozen=True)
class Limits:
    """The limits in force. Estimates of memory and time only ever refuse; they decide nothing."""

    vertices: int = 5_000_000
    """Vertices of a graph, or rows or columns of a matrix, that an input may declare."""
    exponent: int = 100_000
    """Magnitude of the decimal exponent in a number such as ``1e-17``."""
    file_bytes: int = 2**30
    """Size of an input after unpacking."""
    nesting: int = 100
    """Depth of nested elements or lists in a file."""
    memory: int = 8 * 2**30
    """Estimated bytes that one job may need."""
    seconds: int = 1_800
    """Estimated running time of one job."""


_DEFAULTS = Limits()
_current: ContextVar[Limits] = ContextVar("exactwalk_limits", default=_DEFAULTS)


def current_limits() -> Limits:
    """The limits in force here."""
    return _current.get()


@contextmanager
def limits(**changes: int) -> Iterator[Limits]:
    """Change limits inside a ``with`` block.

    The names are ``vertices``, ``exponent``, ``file_bytes``, ``nesting``, ``memory`` (bytes)
    and ``seconds``.

    >>> with limits(seconds=86_400) as active:
    ...     active.seconds
    86400
    """
    for name, value in changes.items():
        require_choice("a limit's name", name, [field.name for field in fields(Limits)])
        if not isinstance(value, int) or value < 1:
            raise InputError(f"the limit {name} must be a positive integer; got {brief(value)}")
    token = _current.set(replace(_current.get(), **changes))
    try:
        yield _current.get()
    finally:
        _current.reset(token)


def require_within(name: str, needed: float, what: str) -> None:
    """Raise LimitError if ``what`` (a noun phrase) needs more than the limit ``name`` allows."""
    allowed = getattr(_current.get(), name)
    if needed > allowed:
        amount = {
            "memory": f"needs about {_figure(needed)} bytes",
            "seconds": f"would take about {_figure(needed)} seconds",
        }.get(name, f"is {_figure(needed)}")
        raise LimitError(
            f"{what} {amount}, over the limit {name}={allowed}; raise it with "
            f"--limit {name}=N, or in Python with exactwalk.limits({name}=N)"
        )


def _figure(amount: float) -> str:
    if amount < 10**15:
        return f"{int(amount):,}"
    if isinstance(amount, float) and isinf(amount):
        return "1e308"
    return f"1e{int(log10(int(amount)))}"
