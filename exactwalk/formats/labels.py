"""Vertex labels between files and Python, and as text that stays text."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

from exactwalk.errors import InputError, brief
from exactwalk.graphs.graph import Vertex

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,999}")
# A spreadsheet runs a cell that begins like this, unless an apostrophe stands before it.
_FORMULA = re.compile(r"'*\s*[-=+@]")
_BARE = re.compile(r"""[^\s"#%,;|(){}<\[][^\s",;|(){}]*""")
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufeff\ufffe\uffff\ud800-\udfff]")


def is_integer(text: str) -> bool:
    """Whether the text is the one way to write some integer, unlike ``01`` or ``+1``."""
    return bool(_INTEGER.fullmatch(text))


def typed(names: Iterable[str]) -> list[Vertex]:
    """Integers if every name is one, and otherwise the names themselves."""
    names = list(names)
    return [*map(int, names)] if all(map(_INTEGER.fullmatch, names)) else [*names]


def label_texts(labels: Iterable[Vertex]) -> list[str]:
    """The labels as text, refused if two would then be the same."""
    texts = [str(label) for label in labels]
    if (twice := repeated(texts)) is not None:
        raise InputError(f"two labels would both be written as {brief(twice)}")
    return texts


def repeated(names: Sequence[str]) -> str | None:
    """The first name that occurs twice."""
    return next((name for name, count in Counter(names).items() if count > 1), None)


def require_writable(text: str) -> str:
    """Refuse a label that a text file would not give back."""
    if not text or _UNWRITABLE.search(text):
        raise InputError(f"the label {brief(text)} cannot be written in this format; use JSON")
    return text


def to_cell(text: str) -> str:
    """A label as a cell of a table or an edge list. ``from_cell`` undoes the apostrophe."""
    if _FORMULA.match(require_writable(text)) and not is_integer(text):
        text = f"'{text}"
    return text if _BARE.fullmatch(text) else '"' + text.replace('"', '""') + '"'


def from_cell(text: str) -> str:
    """The label in a cell whose quotes are already removed."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def folded(label: str) -> str:
    """A label without the differences that a reader would hardly see."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


def keyword(text: str) -> str:
    """A heading without case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", text.casefold())


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """``1 edge``, ``2,137 edges``."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def listed(labels: Sequence[object], most: int = 4) -> str:
    """The first few labels, for a message."""
    shown = ", ".join(brief(label, 24) for label in labels[:most])
    return shown + (", ..." if len(labels) > most else "")
