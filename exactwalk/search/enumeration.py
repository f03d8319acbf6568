"""Square tables of small integers, one for each isomorphism class, by orderly generation.

Tables are isomorphic if one permutation of rows and columns alike takes one to the other. The
one that stands for a class is the greatest when read row by row. Rows are added one at a time,
and a beginning is abandoned as soon as some renaming is seen to beat it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from exactwalk.search.clock import check_time

Row = tuple[int, ...]
Table = tuple[Row, ...]
Cells = list[list[int]]


class TooMuchWork(Exception):
    """An enumeration has used up its steps."""


@dataclass(frozen=True)
class Shape:
    """Which tables of order ``size`` are wanted. Entries are from 0 to ``top``."""

    size: int
    top: int
    diagonal: tuple[int, ...]
    """The entries allowed on the diagonal."""
    mirror: Callable[[int], int] | None = None
    """Gives entry (j, i) from entry (i, j), in a symmetric or Hermitian table."""
    degree: int | None = None
    """The sum of every row and every column."""
    balanced: bool = False
    """Whether each row has the sum of its column."""
    row_limit: int | None = None
    """The most that a row may sum to."""

    def admits(self, table: Sequence[Sequence[int]]) -> bool:
        """Whether a table of this order is one of those wanted."""
        rows, columns = list(map(sum, table)), list(map(sum, zip(*table, strict=True)))
        cells = [(i, j, x) for i, row in enumerate(table) for j, x in enumerate(row)]
        return (
            all(x in self.diagonal if i == j else 0 <= x <= self.top for i, j, x in cells)
            and (self.mirror is None or all(table[j][i] == self.mirror(x) for i, j, x in cells))
            and (self.degree is None or {*rows, *columns} == {self.degree})
            and (not self.balanced or rows == columns)
            and (self.row_limit is None or max(rows) <= self.row_limit)
        )


def classes(shape: Shape, steps: int) -> Iterator[Table]:
    """One table of each class. Raises TooMuchWork after ``steps`` rows have been tried."""

    def extend(rows: Table, cells: Cells) -> Iterator[Table]:
        nonlocal steps
        if len(rows) == shape.size:
            if shape.admits(rows):
                yield rows
            return
        cells = _split_off(cells, len(rows))
        for row in _next_rows(shape, rows, cells):
            steps -= 1
            if steps < 0:
                raise TooMuchWork
            check_time()
            longer = (*rows, row)
            if _can_balance(shape, longer) and not _beaten(longer, [], [list(range(shape.size))]):
                yield from extend(longer, _refined(cells, row))

    return extend((), [list(range(shape.size))])


def _split_off(cells: Cells, vertex: int) -> Cells:
    """The cells without a vertex of the first one."""
    rest = [v for v in cells[0] if v != vertex]
    return [rest, *cells[1:]] if rest else cells[1:]


def _refined(cells: Cells, row: Row) -> Cells:
    """Each cell split by the entries of a row, the greatest first."""
    return [
        [v for v in cell if row[v] == value]
        for cell in cells
        for value in sorted({row[v] for v in cell}, reverse=True)
    ]


def _beaten(rows: Table, placed: list[int], cells: Cells) -> bool:
    """Whether a renaming that begins with ``placed`` gives greater rows than these."""
    if len(placed) == len(rows):
        return False
    tried: list[int] = []
    for v in cells[0]:
        if v >= len(rows) or any(_twins(rows, u, v) for u in tried):
            continue
        tried.append(v)
        row, rest = rows[v], _split_off(cells, v)
        image = [row[u] for u in placed] + [row[v]]
        for cell in rest:
            image += sorted([row[u] for u in cell], reverse=True)
        mine = list(rows[len(placed)])
        if image > mine or (image == mine and _beaten(rows, [*placed, v], _refined(rest, row))):
            return True
    return False


def _twins(rows: Table, u: int, v: int) -> bool:
    """Whether exchanging u and v leaves the rows as they are."""
    swapped = list(rows[u])
    swapped[u], swapped[v] = swapped[v], swapped[u]
    return tuple(swapped) == rows[v] and all(
        row[u] == row[v] for i, row in enumerate(rows) if i != u and i != v
    )


def _can_balance(shape: Shape, rows: Table) -> bool:
    if not shape.balanced:
        return True
    spare = (shape.size - len(rows)) * shape.top
    return all(0 <= sum(row) - sum(r[i] for r in rows) <= spare for i, row in enumerate(rows))


def _next_rows(shape: Shape, rows: Table, cells: Cells) -> Iterator[Row]:
    """The rows that fit, and that do not increase along vertices which are still alike."""
    options = [_options(shape, rows, j) for j in range(shape.size)]
    follows = {v for cell in cells for v in cell[1:]}
    most = shape.row_limit if shape.degree is None else shape.degree
    room = [sum(max(o, default=0) for o in options[j:]) for j in range(shape.size + 1)]

    def fill(row: Row, total: int) -> Iterator[Row]:
        j = len(row)
        if total + room[j] < (shape.degree or 0):
            return
        if j == shape.size:
            yield row
            return
        for x in options[j]:
            if (j in follows and x > row[-1]) or (most is not None and total + x > most):
                break
            yield from fill((*row, x), total + x)

    return fill((), 0)


def _options(shape: Shape, rows: Table, j: int) -> Sequence[int]:
    """The values, ascending, that the next row may have in column j."""
    i, used = len(rows), sum(row[j] for row in rows)
    if shape.mirror and j < i:
        return [shape.mirror(rows[j][i])]
    values = shape.diagonal if i == j else range(shape.top + 1)
    goal = sum(rows[j]) if shape.balanced and j < i else shape.degree
    if goal is None:
        return values
    least = goal - used - (shape.size - i - 1) * shape.top
    return [x for x in values if least <= x <= goal - used]
