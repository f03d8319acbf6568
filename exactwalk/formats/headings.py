"""The headings that name the two ends of an edge."""

import re
from typing import NamedTuple

from exactwalk.formats.labels import keyword

SHORT_ENDS = (["u", "v"], ["i", "j"], ["s", "t"], ["row", "col"], ["row", "column"])
"""Headings for the two ends that could as well be vertices."""

# Words for the source with their partners for the target, the most telling first.
_FIRM = [
    (("source", "src"), ("target", "tgt", "dst", "dest", "destination")),
    (("from",), ("to",)),
    (("origin",), ("destination", "dest")),
    (("node1", "vertex1", "id1"), ("node2", "vertex2", "id2")),
]
# These also head times and attributes.
_LOOSE = [
    (("current",), ("next", "successor")),
    (("prev", "previous"), ("next", "current")),
    (("start",), ("end",)),
]
_NOUNS = ("", "id", "node", "nodeid", "state", "vertex", "name")
_STEMS = {stem for pair in _FIRM + _LOOSE for side in pair for stem in side}
_PLAIN = {stem + noun: (stem, noun) for stem in _STEMS for noun in _NOUNS}
_PLAIN["state"] = ("current", "state")
_SOURCES = {stem for stems, _ in _FIRM + _LOOSE for stem in stems}
_TARGETS = _STEMS - _SOURCES
_NOT_VERTICES = {"time", "timestamp", "date", "year", "day", "at", "valid", "type", "weight"}
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W_A-Za-z]+")


class Ends(NamedTuple):
    """The positions of the source and the target among some headings."""

    source: int
    target: int
    firm: bool = False
    """Whether the headings can hardly mean anything else."""


def _parts(heading: str) -> tuple[str, str] | None:
    """The word for an end and the rest, as in ``from_station`` or ``StationFrom``."""
    if (key := keyword(heading)) in _PLAIN:
        return _PLAIN[key]
    words = [word.lower() for word in _WORD.findall(heading)]
    if len(words) > 1 and key.isalpha() and _NOT_VERTICES.isdisjoint(words):
        for stem, rest in ((words[0], words[1:]), (words[-1], words[:-1])):
            if stem in _STEMS:
                return stem, "".join(rest)
    return None


def names_source(heading: str) -> bool:
    """Whether a heading by itself stands for the source."""
    key = keyword(heading)
    return key != "state" and _PLAIN.get(key, ("",))[0] in _SOURCES


def names_target(heading: str) -> bool:
    """Whether a heading by itself stands for the target."""
    return _PLAIN.get(keyword(heading), ("",))[0] in _TARGETS


def named_ends(cells: list[str]) -> Ends | None:
    """The source and the target, if these cells hold headings for both."""
    found: dict[tuple[str, str], int] = {}
    for i, cell in enumerate(cells):
        if parts := _parts(cell):
            found.setdefault(parts, i)
    if len(found) < 2:
        return None
    plain = {parts: i for parts, i in found.items() if parts[1] in _NOUNS}
    if firm := _partners(plain, _FIRM) or _any_two(plain, _FIRM):
        return Ends(*firm, firm=True)
    loose = _partners(found, _FIRM) or _partners(found, _LOOSE) or _any_two(plain, _FIRM + _LOOSE)
    return Ends(*loose) if loose else None


_Found = dict[tuple[str, str], int]
_Pairs = list[tuple[tuple[str, ...], tuple[str, ...]]]


def _partners(found: _Found, pairs: _Pairs) -> tuple[int, int] | None:
    """The best two headings that belong together. ``source`` is preferred to ``source_name``."""
    for tails, heads in pairs:
        matches = [
            (len(rest), i, found[head, rest])
            for (stem, rest), i in found.items()
            if stem in tails
            for head in heads
            if (head, rest) in found
        ]
        if matches:
            return min(matches)[1:]
    return None


def _any_two(found: _Found, pairs: _Pairs) -> tuple[int, int] | None:
    """The first heading for a source and the first for a target, though they are no partners."""
    sources = {stem for tails, _ in pairs for stem in tails}
    targets = {stem for _, heads in pairs for stem in heads} - sources
    tails, heads = ([i for (stem, _), i in found.items() if stem in s] for s in (sources, targets))
    return (tails[0], heads[0]) if tails and heads else None


def short_ends(cells: list[str]) -> Ends | None:
    """The first two neighbours such as ``u v``."""
    keys = [keyword(cell) for cell in cells]
    return next((Ends(i, i + 1) for i in range(len(keys)) if keys[i : i + 2] in SHORT_ENDS), None)


def corner_ends(corner: str) -> Ends | None:
    """The order of the ends in a corner cell such as ``to\\from`` or ``source/target``."""
    key = keyword(corner[:100])
    halves = ([key[:i], key[i:]] for i in range(1, min(len(key), 20)))
    # ``next_state`` is one heading.
    return next(filter(None, (named_ends(two) for two in halves if "state" not in two)), None)
