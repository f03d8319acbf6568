"""The package's exceptions. Each message is one line that names the cause."""

from collections.abc import Collection


class ExactwalkError(Exception):
    """Base of every error that exactwalk raises on purpose."""


class InputError(ExactwalkError, ValueError):
    """An argument does not meet its requirement."""


class FormatError(InputError):
    """A file cannot be read. ``line`` counts from 1 and is None where no line is at fault."""

    def __init__(self, problem: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(problem, source, line)
        self.problem = problem
        self.source = source
        self.line = line

    def __str__(self) -> str:
        place = [] if self.source is None else [self.source]
        if self.line is not None:
            place.append(f"line {self.line}")
        return f"{', '.join(place)}: {self.problem}" if place else self.problem


class UnknownVertexError(InputError):
    """A label names no vertex of the graph."""


class SinkError(InputError):
    """A walk is asked of a graph in which some vertex has no outgoing edge."""


class NotEulerianError(InputError):
    """Some vertex has different in-degree and out-degree."""


class SingularMatrixError(InputError):
    """A matrix that must be invertible is not."""


class LimitError(ExactwalkError):
    """An input or a job exceeds one of the adjustable limits."""


class ConvergenceError(ExactwalkError):
    """An iteration does not contract with the parameters that were asked for."""


def brief(value: object, width: int = 60) -> str:
    """Show a value on one short line of a message: text quoted, numbers plain."""
    try:
        text = repr(value) if isinstance(value, str | bytes) else " ".join(str(value).split())
    except ValueError:  # Python refuses to print integers of more than 4,300 digits.
        return "a very long number"
    return text if len(text) <= width else f"{text[: width - 13]}...{text[-10:]}"


def plain(text: object) -> str:
    """Text as it is, but with control characters spelled out, so that it cannot act."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse an argument that is none of the words allowed for it."""
    if not isinstance(value, str) or value not in choices:
        allowed = ", ".join(repr(choice) for choice in choices)
        raise InputError(f"{name} must be one of {allowed}; got {brief(value)}")
