"""Which format a file has, and whether a delimited one lists edges or holds a matrix."""

import re

from exactwalk.formats import graph6, matrix_market, npy, prism
from exactwalk.formats.draft import names_weight
from exactwalk.formats.edge_columns import named_ends
from exactwalk.formats.labels import is_integer, keyword
from exactwalk.formats.matrix_table import Layout, find_layout, heads_labels
from exactwalk.formats.numbers import looks_numeric
from exactwalk.formats.sheet import SPACE, Row, Sheet
from exactwalk.formats.source import Source

SUFFIXES = {
    **dict.fromkeys([".txt", ".edges", ".edgelist", ".el", ".konect"], "edges"),
    **dict.fromkeys([".csv", ".tsv"], "csv"),
    **dict.fromkeys([".mtx", ".mm"], "mtx"),
    **dict.fromkeys([".g6", ".graph6", ".d6", ".digraph6", ".s6"], "graph6"),
    **{f".{name}": name for name in ("graphml", "gml", "tra", "npy", "json")},
}
DESCRIPTIONS = {
    "edges": "edge list",
    "matrix": "matrix table",
    "mtx": "Matrix Market",
    "graphml": "GraphML",
    "gml": "GML",
    "graph6": "graph6",
    "tra": "PRISM or Storm transitions",
    "npy": "NumPy array",
    "json": "JSON",
    "family": "family",
}
# Formats that are not read, and whose lines could pass for edges.
_UNREAD = {
    **dict.fromkeys([".adjlist", ".graph", ".metis"], "adjacency lists"),
    **dict.fromkeys([".dot", ".gv"], "Graphviz files"),
    **dict.fromkeys([".srew", ".trew", ".sta"], "reward and state files"),
    ".net": "Pajek files",
    ".lab": "label files alone",
    ".tex": "LaTeX files",
}
_XML = re.compile(r"\s*<(?:[?!]|(?:\w+:)?graphml\b)")
_GML = re.compile(r"^[ \t]*graph\s*\[\s*(?:[A-Za-z#]|\Z)", re.MULTILINE)
_JSON = re.compile(r'\s*(?:\{\s*"|\[\s*(?:\[|[-0-9"][^\s\]]*+\s*,.*\]\s*\Z))', re.DOTALL)
_GRAPH6 = re.compile(r"(?:[&:]?[?-~]++\s*+(?:(?<=\n)|\Z))++")
_SHORT_HEADERS = (["u", "v"], ["i", "j"], ["s", "t"], ["row", "col"], ["row", "column"])


def detect_format(source: Source) -> str:
    """The format that was asked for, or that the content or else the extension announces.

    ``csv`` stands for any delimited text.
    """
    if source.options.format is not None:
        return source.options.format
    if source.data.startswith(npy.MAGIC) or source.suffix == ".npy":
        return "npy"
    head, named = source.text[:2000], SUFFIXES.get(source.suffix)
    if matrix_market.BANNER.search(head):
        return "mtx"
    if named not in (None, "edges", "csv"):
        return str(named)
    if source.suffix in _UNREAD:
        raise source.error(f"{_UNREAD[source.suffix]} are not read; see --format for what is")
    if _XML.match(head):
        return "graphml"
    if prism.MODEL.search(head):
        return "tra"
    if _GML.search(head):
        return "gml"
    if graph6.HEADER.match(head) or (named is None and _GRAPH6.fullmatch(source.text)):
        return "graph6"
    return "json" if named is None and _JSON.match(source.text) else "csv"


def holds_matrix(source: Source, sheet: Sheet) -> bool:
    """Whether delimited text is a matrix rather than a list of edges."""
    if _declares_edges(sheet):
        return False
    layout = find_layout(sheet, source.options.header, square=True)
    (height, width), (line, first) = layout.shape, layout.rows[0]
    numeric = all(looks_numeric(c) for _, cells in layout.body[:3] for c in cells[layout.stub :])
    cornered = not first[0] or heads_labels(first[0])
    if numeric and (cornered or not _are_edges(layout.rows)) and layout.shares_labels():
        return True
    doubtful = numeric and _may_name_vertices(layout)
    if not doubtful and any(named_ends(cells) for _, cells in sheet.rows[:10]):
        return False
    listing = SUFFIXES.get(source.suffix) == "edges" and source.options.format is None
    if listing or (sheet.delimiter == SPACE and SUFFIXES.get(source.suffix) != "csv"):
        _question_square_list(source, layout)
        return False
    if layout.header and not doubtful and _heads_edges(first):
        return False
    if layout.header and not first[0]:
        return True
    if not layout.header and width > 3 and all(map(looks_numeric, first[layout.stub :])):
        return True
    if not numeric or height != width:
        return _is_damaged_matrix(layout, numeric)
    unrepeated = all(cells != first for _, cells in layout.body)
    if layout.header and unrepeated and all(map(is_integer, first)) and _are_edges(layout.rows):
        return False
    rows = layout.rows if layout.shares_labels() else layout.body
    if _are_edges(rows) and [cells for _, cells in rows] != [["0", "1"], ["1", "0"]]:
        raise source.error(
            "this reads both as a matrix and as edges; say --format matrix or --format edges", line
        )
    return width > 1 or not layout.stub


def _declares_edges(sheet: Sheet) -> bool:
    pattern = r"%\s*(a?sym|bip)\b|#\s*(Nodes:|FromNodeId|vertex order:|source\W+target)"
    return any(re.match(pattern, text) for _, text in sheet.comments[:10])


def _may_name_vertices(layout: Layout) -> bool:
    """Whether a header such as ``u,v,w`` or ``start,end`` stands above a matrix after all."""
    (height, width), names = layout.shape, layout.rows[0][1]
    if not layout.header or layout.stub or height != width or _are_edges(layout.body):
        return False
    if any(len(keyword(name)) > 1 and names_weight(name) for name in names):
        return False
    return named_ends(names) is None or keyword(names[0]) == "start" or _has_fractional_ends(layout)


def _has_fractional_ends(layout: Layout) -> bool:
    ends = [cell for _, cells in layout.body[:3] for cell in cells[:2]]
    return any(re.fullmatch(r"0?[.,][0-9]+|[0-9]+/[0-9]+", cell) for cell in ends)


def _heads_edges(cells: list[str]) -> bool:
    keys = [keyword(cell) for cell in cells if cell]
    if len(keys) <= 3 and keys[:2] in _SHORT_HEADERS and all(map(names_weight, keys[2:])):
        return True
    return any(len(key) > 2 and names_weight(key) for key in keys[2:])


def _are_edges(rows: list[Row]) -> bool:
    """Whether the rows make a sensible edge list: integer ends, no zero weight, not all loops."""
    table = [cells for _, cells in rows]
    return (
        all(len(cells) in (2, 3) and is_integer(cells[1]) for cells in table)
        and all(is_integer(cells[0]) or not looks_numeric(cells[0]) for cells in table)
        and all(re.search("[1-9]", weight) for cells in table for weight in cells[2:])
        and any(cells[0] != cells[1] for cells in table)
    )


def _is_damaged_matrix(layout: Layout, numeric: bool) -> bool:
    """Whether a table that is no square of numbers is still more like a matrix than edges."""
    height, width = layout.shape
    if layout.stub or width > 3:
        return numeric and width > 3
    zeros = numeric and height <= width + 1 and any(c[2:] == ["0"] for _, c in layout.body)
    return _has_fractional_ends(layout) or (zeros and not layout.header)


def _question_square_list(source: Source, layout: Layout) -> None:
    height, width = layout.shape
    if layout.header or layout.stub or height != width or width not in (2, 3):
        return
    ends = [cell for _, cells in layout.rows for cell in cells[:2]]
    if not all(map(looks_numeric, ends)) or _are_edges(layout.rows):
        return
    if any(re.search("[.,/%]", cell) for cell in ends):
        raise source.error(
            "this looks like a matrix, not edges; say --format matrix or --format edges",
            layout.rows[0][0],
        )
    if all(map(is_integer, ends)):
        source.note("read as edges, though square like a matrix (see --format)", doubt=True)
