"""The derandomized square (Definition 5.5)."""

from __future__ import annotations

from typing import TYPE_CHECKING

from exactwalk.budget import require_within
from exactwalk.errors import InputError, brief
from exactwalk.graphs.expanders import Expander, as_expander
from exactwalk.graphs.graph import Graph
from exactwalk.graphs.rotation import RotationMap, SortedLabelling, sorted_labelling

if TYPE_CHECKING:
    from exactwalk.graphs.rotation import Labels


class DerandomizedSquare(RotationMap):
    """G ⓢ H, whose label (i, j) is the number i·deg(H) + j."""

    def __init__(self, base: RotationMap, expander: Expander) -> None:
        self.base, self.expander = base, expander
        self.order, self.degree = base.order, base.degree * expander.degree

    def _rotate(self, vertex: int, label: int) -> tuple[int, int]:
        i, j = divmod(label, self.expander.degree)
        vertex, i = self.base._rotate(vertex, i)
        i, j = self.expander._rotate(i, j)
        vertex, i = self.base._rotate(vertex, i)
        return vertex, i * self.expander.degree + j

    def _rotate_many(self, vertices: Labels, labels: Labels) -> tuple[Labels, Labels]:
        i, j = divmod(labels, self.expander.degree)
        vertices, i = self.base._rotate_many(vertices, i)
        i, j = self.expander._rotate_many(i, j)
        vertices, i = self.base._rotate_many(vertices, i)
        return vertices, i * self.expander.degree + j

    def _cost(self) -> int:
        return 2 * self.base._cost() + 1

    def _count_edges(self) -> list[list[int]]:
        if not isinstance(self.base, SortedLabelling) or self.order * self.degree <= 256:
            return self._enumerate()
        from exactwalk.graphs.intervals import count_square

        require_within("seconds", self.order**3 // 3_000_000, "this derandomized square")
        return count_square(self.base, self.expander)


def derandomized_square(graph: Graph | RotationMap, expander: Expander | Graph) -> RotationMap:
    """G ⓢ H: of the two-step walks of G, those whose labels in the middle are an edge of H.

    A Graph is given its sorted labelling. The result is lazy and has the inherited labelling,
    so it can be squared again at any depth. Its matrix comes from counting intervals if G has
    the sorted labelling, and otherwise from listing its edges.

    >>> from exactwalk import family
    >>> square = derandomized_square(family("complete:5"), family("cycle:4"))
    >>> square.degree, square.transition_matrix()[0, :]
    (8, Matrix([[0, '3/8', '1/8', '1/8', '3/8']]))
    """
    base = graph if isinstance(graph, RotationMap) else sorted_labelling(graph)
    h = as_expander(expander)
    if h.order != base.degree:
        raise InputError(
            f"the expander must have as many vertices as the graph's degree, "
            f"{brief(base.degree)}; it has {brief(h.order)}"
        )
    return DerandomizedSquare(base, h)
