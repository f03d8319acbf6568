"""What the comments above an edge list say about its direction."""

import re

from exactwalk.formats.source import Source

ANSWERS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}

_WORD = r"(?<![a-z])(?:is)?(?P<not>not |non-?)?(?P<un>un-?)?directed(?![a-z])"
_MENTION = re.compile(_WORD)
_IS = r"""["']?\s*+[:=]\s*+["']?"""
# An answer stands alone or before the next key, unlike the "no" of "undirected: no loops".
_ANSWER = rf"(?P<answer>{'|'.join(ANSWERS)})\b(?! \w++(?!\s*[:=]))"
_SETTINGS = [
    re.compile(_WORD + _IS + _ANSWER),
    re.compile(rf"\b(?:type|kind|mode|direction|edgedefault){_IS}{_WORD}"),
    re.compile(rf"^[#%\s]*+{_WORD} graph\s*+[:(]"),
]
# Words that leave a comment such as "this is an undirected, unweighted graph" a declaration.
_PLAIN = {"a", "an", "the", "this", "it", "is", "are", "all", "and", "with", "on", "of", "list"}
_PLAIN |= {"graph", "multigraph", "network", "edge", "edges", "edgelist", "nodes", "vertices"}
_PLAIN |= {"simple", "connected", "weighted", "unweighted", "format"}


def declared_direction(source: Source, comments: list[tuple[int, str]]) -> bool | None:
    """Whether the comments declare directed edges, or None if they declare nothing.

    Prose such as "made from an undirected graph" may mean either, so the user is asked.
    """
    declared: dict[bool, int] = {}
    mentioned = None
    for line, comment in comments:
        text = comment.lower()
        if (directed := _declaration(text)) is not None:
            declared.setdefault(directed, line)
        elif not all(map(_means_directed, _MENTION.finditer(text))):
            mentioned = mentioned or line
    if len(declared) == 1:
        return next(iter(declared))
    if source.options.directed is None and (declared or mentioned):
        problem = (
            "the comments say both directed and undirected"
            if declared
            else "this comment mentions 'undirected' but may not be about the edges below"
        )
        raise source.error(
            f"{problem}; say --directed or --undirected", max(declared.values(), default=mentioned)
        )
    return None


def _declaration(text: str) -> bool | None:
    for pattern in _SETTINGS:
        if setting := pattern.search(text):
            return _means_directed(setting)
    if word := _MENTION.search(text):
        before, after = (
            set(re.findall(r"[^\W\d_]+", part)) - _PLAIN
            for part in (text[: word.start()], text[word.end() :])
        )
        # One word may name the graph, as in "an undirected triangle".
        if not before and len(after) <= 1 and not _MENTION.search(text, word.end()):
            return None if "?" in text else _means_directed(word)
    return None


def _means_directed(match: re.Match[str]) -> bool:
    denied = not ANSWERS[match.groupdict().get("answer", "yes")]
    return (bool(match["not"]) + bool(match["un"]) + denied) % 2 == 0
