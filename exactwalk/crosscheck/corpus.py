"""Hard instances, and the questions that are put to each."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from gmpy2 import mpq

from exactwalk.crosscheck.diagnosis import without
from exactwalk.crosscheck.questions import Quantity, Question, ask
from exactwalk.errors import InputError, brief
from exactwalk.graphs.families import family
from exactwalk.graphs.graph import Graph, LaplacianKind, Orientation, as_graph
from exactwalk.linalg.matrix import Matrix
from exactwalk.linalg.scalars import integer

Instances = Mapping[str, Graph] | Iterable[Graph]
Steps = int | Iterable[int] | None

_STEPS = (0, 1, 2, 5, 40)
_FAMILIES = (
    *("complete:3", "complete:5", "complete:12", "complete:20"),
    *("cycle:6", "dicycle:5", "star:6", "path:24", "debruijn:2,3"),
    *("barbell:4,1", "barbell:8,8", "haddad-monmege:5", "haddad-monmege:20"),
)


def hard_instances() -> dict[str, Graph]:
    """Small graphs on which floating code tends to fail, by name. Vertices count from 0.

    >>> hard_instances()["complete:12"]
    <Graph: 12 vertices, 66 undirected edges>
    """
    graphs = {name: family(name) for name in _FAMILIES} | {
        "one-loop": _directed((0, 0)),
        "weighted-loops": _undirected((0, 0, 3), (0, 1, 2), (1, 2, 5), (2, 0), (2, 3, 7), (3, 3)),
        "irregular-digraph": _directed((0, 1, 2), (0, 2), (1, 2, 3), (1, 0), (2, 3), (3, 0, 5)),
        "periodic-with-transient": _directed((0, 1), (0, 0), (1, 2, 2), (1, 3), (2, 1), (3, 1)),
        "two-closed-classes": _directed((0, 0, 2), (0, 1), (1, 0), (1, 1), (2, 2)),
        "two-paths": _undirected((0, 1), (2, 3), (3, 4)),
        "two-triangles": _undirected((0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)),
        "isolated-vertex": _undirected((0, 2), (2, 3)),
    }
    for digits in (4, 10, 17):
        e = mpq(1, 10**digits)
        rows = [[1 - e, e, 0], ["1/2", 0, "1/2"], [0, 2 * e, 1 - 2 * e]]
        triangles = [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)]
        graphs |= {
            f"nearly-reducible:1e-{digits}": Graph.from_matrix(rows, "rows"),
            f"stiff-path:1e-{digits}": _undirected((0, 1), (1, 2, e), (2, 3)),
            f"stiff-cycles:1e-{digits}": _directed(*triangles, (2, 3, e), (3, 2, e)),
        }
    return graphs


def _directed(*edges: Sequence[object], directed: bool = True) -> Graph:
    order = 1 + max(integer(end, "a vertex") for edge in edges for end in edge[:2])
    return Graph.from_edges(edges, directed, vertices=range(order))


def _undirected(*edges: Sequence[object]) -> Graph:
    return _directed(*edges, directed=False)


def named(instances: Instances) -> Iterator[tuple[str, Graph]]:
    """The caller's graphs, each with a name."""
    if isinstance(instances, Graph) or hasattr(instances, "is_directed"):
        instances = [as_graph(instances)]
    if isinstance(instances, str) or not isinstance(instances, Iterable):
        raise InputError(f"instances must be graphs, or graphs by name; got {brief(instances)}")
    if isinstance(instances, Mapping):
        return ((str(name), as_graph(g, "an instance")) for name, g in instances.items())
    return ((f"instance {i}", as_graph(g, "an instance")) for i, g in enumerate(instances))


def step_counts(steps: Steps) -> tuple[int, ...]:
    """The argument ``steps``: one count, several, or the default ones."""
    if steps is None:
        return _STEPS
    counts = tuple(steps) if isinstance(steps, Iterable) else (steps,)
    if not counts:
        raise InputError("steps must hold at least one number; got none")
    return tuple(integer(count, "steps", 0) for count in counts)


def questions(
    quantity: Quantity,
    graph: Graph,
    orientation: Orientation,
    laplacian: LaplacianKind | None,
    steps: Sequence[int],
) -> list[Question]:
    """What is asked of an instance. An InputError says that it does not have the quantity."""
    first, last = graph.vertices[0], graph.vertices[-1]
    if quantity == "power":
        asked = [ask(quantity, graph, orientation=orientation, steps=k) for k in steps]
    elif quantity == "hitting":
        targets = [[first], [first, last]][: len(graph)]
        asked = [ask(quantity, graph, orientation=orientation, target=t) for t in targets]
    elif quantity == "escape":
        asked = [ask(quantity, graph, orientation=orientation, target=[first], avoid=[last])]
    elif quantity == "solve":
        system = ask("pinv", graph, orientation=orientation, laplacian=laplacian)
        dipole = Matrix.column((v == first) - (v == last) for v in graph.vertices)
        rhs = tuple(without(dipole, system.kernels[1]).entries())
        asked = [replace(system, quantity="solve", rhs=rhs)]
    else:
        asked = [ask(quantity, graph, orientation=orientation, laplacian=laplacian)]
    for question in asked:
        question.answer  # noqa: B018
    return asked
