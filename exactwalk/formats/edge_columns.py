"""Which row of an edge table is its header, and what each column holds."""

from dataclasses import dataclass

from exactwalk.errors import brief
from exactwalk.formats.draft import choose_weight, names_weight
from exactwalk.formats.labels import counted, is_integer, keyword, listed
from exactwalk.formats.numbers import looks_numeric
from exactwalk.formats.sheet import SPACE, Row, Sheet, filled_width, plain_cells, skip_title
from exactwalk.formats.source import Source

_SUFFIXES = ("", "id", "node", "nodeid", "state", "vertex", "name")
_SOURCES = {
    a + b for a in ("source", "from", "src", "origin", "start", "current") for b in _SUFFIXES
}
_SOURCES |= {"node1", "vertex1", "state", "id1"}
_TARGETS = {
    a + b
    for a in ("target", "to", "dst", "dest", "destination", "tgt", "end", "next")
    for b in _SUFFIXES
}
_TARGETS |= {"node2", "vertex2", "successor", "id2"}
_KINDS = {"type", "direction", "directed"}
_REMARKS = {"", "id", "edgeid", "key", "index", "unnamed0", "label", "name", "action", "timeset"}
_REMARKS |= {"time", "timestamp", "unixts", "ts", "date", "year"} | _KINDS
_LONGEST_TITLE = 10
# Seconds since 1970, from 1989 to 2039.
_TIMESTAMPS = range(600_000_000, 2_200_000_000)


@dataclass
class Columns:
    """The rows that are edges, and the positions of their parts."""

    rows: list[Row]
    source: int = 0
    target: int = 1
    weight: int | None = None
    weight_name: str | None = None
    kind: int | None = None
    """The column that may say ``Directed`` or ``Undirected``."""
    kind_name: str = ""
    width: int | None = None
    """The number of cells that a header demands."""


def named_ends(cells: list[str]) -> tuple[int, int] | None:
    """The positions of the source and the target, if these cells are headings for them."""
    keys = [keyword(cell) for cell in cells]
    ends = [[i for i, key in enumerate(keys) if key in names] for names in (_SOURCES, _TARGETS)]
    if not all(ends):
        return None
    # ``source`` is preferred to ``source_name``.
    tail, head = (min(found, key=lambda i: len(keys[i])) for found in ends)
    return tail, head


def find_columns(source: Source, sheet: Sheet, konect: bool) -> Columns:
    """Skip the title, and read the header if there is one."""
    header = source.options.header
    if not header and (commented := _commented_header(sheet)):
        return _named(source, *commented, sheet.rows, sheet.delimiter)
    rows = skip_title(source, sheet.rows, _title_rows(sheet.rows))
    if header is None:
        header = not konect and _is_header(source, rows, sheet.delimiter)
    if not header:
        return _unnamed(source, rows, konect)
    if len(rows) == 1:
        raise source.error("no edge follows the header", rows[0][0])
    line, names = rows[0]
    # Files that were joined repeat their header.
    body = [row for row in rows[1:] if row[1] != names]
    if body and not all(map(looks_numeric, names)):
        return _named(source, line, names, body, sheet.delimiter)
    return _unnamed(source, rows[1:], konect)


def _commented_header(sheet: Sheet) -> Row | None:
    """The last comment above the edges, if it is like ``# source target weight``."""
    top, first = sheet.rows[0]
    for line, text in [comment for comment in sheet.comments if comment[0] < top][-1:]:
        names = plain_cells(text.lstrip("#% \t"), sheet.delimiter)
        fits = len(names) == len(first) and not any(map(names_weight, first[2:]))
        if fits and named_ends(names) in ((0, 1), (1, 0)):
            return line, names
    return None


def _recurs(cells: list[str], rows: list[Row]) -> bool:
    names = {cell for cell in cells if cell}
    return any(not names.isdisjoint(row[:2]) for _, row in rows if row != cells)


def _title_rows(rows: list[Row]) -> int:
    """The rows above a header, or those of one cell, if they name no vertex."""
    head = [cells for _, cells in rows[: min(_LONGEST_TITLE, len(rows) - 1)]]
    count = next((i for i, cells in enumerate(head) if _is_plain_header(cells, rows[i + 1 :])), 0)
    if not count:
        count = next((i for i, cells in enumerate(head) if filled_width(cells) > 1), len(head))
    for cells in head[:count]:
        if all(map(looks_numeric, cells)) or _recurs(cells[:1], rows[count:]):
            return 0
    return count


def _is_plain_header(cells: list[str], below: list[Row]) -> bool:
    ends = named_ends(cells)
    if ends is None or len(below[0][1]) not in (len(cells), len(cells) + 1):
        return False
    others = [cell for i, cell in enumerate(cells) if i not in ends and cell]
    if others:
        return not any(looks_numeric(cell) or cell[0] == "{" for cell in others)
    return not _recurs(cells, below)


def _is_header(source: Source, rows: list[Row], delimiter: str) -> bool:
    (line, first), rest = rows[0], rows[1:]
    if not rest:
        return named_ends(first) is not None and not any(map(looks_numeric, first))
    if _is_plain_header(first, rest):
        return True
    question = f"{brief(' '.join(first))} may be a header or an edge; say --header or --no-header"
    if _states_counts(first, rest) or (len(first) == 2 and named_ends(first)):
        raise source.error(question, line)
    if len(first) < 2 or any(looks_numeric(cell) or cell[0] == "{" for cell in first if cell):
        return False
    if any(map(names_weight, first[2:])) and first[2:] != rest[0][1][2:]:
        return True
    if _recurs(first[:2], rest):
        return False
    if all(is_integer(cell) for _, cells in rest for cell in cells[:2]) or filled_width(first) > 2:
        source.note(f"line {line} read as a header (see --no-header)", doubt=True)
        return True
    if delimiter not in (SPACE, "\t") and len(rest) > 1:
        raise source.error(question, line)
    source.note(f"line {line} read as an edge apart from all others (see --header)", doubt=True)
    return False


def _states_counts(first: list[str], rest: list[Row]) -> bool:
    """Whether the first row may be ``n m`` or ``n n m``, the numbers of vertices and edges."""
    if first[-1] != str(len(rest)) or len(first) not in (2, 3) or first[0] != first[-2]:
        return False
    names = {cell for _, cells in rest for cell in cells[:2]}
    return first[0] == str(len(names)) and len(rest) > 1


def _named(source: Source, line: int, names: list[str], rows: list[Row], delimiter: str) -> Columns:
    if delimiter in (SPACE, "\t") and named_ends(names) and _numbered_by_r(names, rows):
        names = ["", *names]
    keys = [keyword(name) for name in names]
    free = [i for i, key in enumerate(keys) if key not in _REMARKS and not names_weight(key)]
    ends = named_ends(names) or _partly_named(keys, free if len(free) > 1 else [0, 1])
    if len(names) < 2:
        raise source.error("the header must name a source and a target column", line)
    others = [i for i in range(len(names)) if i not in ends]
    columns = Columns(rows, *ends, width=len(names))
    columns.kind = next((i for i in others if keys[i] in _KINDS), None)
    columns.kind_name = "" if columns.kind is None else keys[columns.kind]
    columns.weight = _numbered_weight(source, len(names), ends, line)
    if columns.weight is None:
        chosen = choose_weight(source, [names[i] for i in others], line)
        columns.weight = next((i for i in others if names[i] == chosen), None)
    if columns.weight is not None:
        columns.weight_name = names[columns.weight]
    unused = [i for i in others if i not in (columns.weight, columns.kind) and names[i]]
    if columns.weight is None and source.options.weight is None:
        full = [row for _, row in rows if len(row) == len(names)]
        for i in others:
            unnamed = not names[i] and i > max(ends)
            cells = [row[i] for row in full if row[i]]
            if (unnamed or keys[i] not in _REMARKS) and any(map(looks_numeric, cells)):
                raise source.error(
                    f"column {i + 1}, {brief(names[i])}, may hold weights; say --weight {i + 1} "
                    "or --weight none",
                    line,
                )
    if unused:
        source.note(f"{listed([names[i] for i in unused])} not used")
    return columns


def _numbered_by_r(names: list[str], rows: list[Row]) -> bool:
    """R numbers the rows, and gives that column no heading."""
    return all(len(c) == len(names) + 1 and c[0] == str(i) for i, (_, c) in enumerate(rows, 1))


def _partly_named(keys: list[str], free: list[int]) -> tuple[int, int]:
    a, b = free[:2]
    backwards = b < len(keys) and (keys[a] in _TARGETS or keys[b] in _SOURCES)
    return (b, a) if backwards else (a, b)


def _numbered_weight(source: Source, width: int, ends: tuple[int, int], line: int) -> int | None:
    wanted = source.options.weight
    if wanted is None or not is_integer(wanted):
        return None
    if not 1 <= int(wanted) <= width or int(wanted) - 1 in ends:
        raise source.error(
            f"--weight {wanted} must be a column other than the edge's ends; there are {width}",
            line,
        )
    return int(wanted) - 1


def _unnamed(source: Source, rows: list[Row], konect: bool) -> Columns:
    line, widest = max(rows, key=lambda row: len(row[1]))
    columns, width = Columns(rows), len(widest)
    if source.options.weight is not None:
        columns.weight = _numbered_weight(source, width, (0, 1), line)
        if columns.weight is None and widest[-1][:1] != "{":
            choose_weight(source, [], line)
        return columns
    if width > (4 if konect else 3):
        raise source.error(
            f"an edge is 'source target [weight]', but this line has {counted(width, 'cell')}; "
            "name the column of weights with --weight N or --weight none, or say --format matrix",
            line,
        )
    if width == 4:
        source.note("timestamps not used")
    if width > 2:
        columns.weight = 2
        if not konect and _are_timestamps({cells[-1] for _, cells in rows}):
            raise source.error(
                "column 3 looks like timestamps; say --weight none, or --weight 3", line
            )
    return columns


def _are_timestamps(texts: set[str]) -> bool:
    return len(texts) > 2 and all(is_integer(t) and int(t) in _TIMESTAMPS for t in texts)
