"""Golden vectors: instances with their exact answers, as JSON for other languages."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import inf, isfinite
from os import PathLike
from typing import Any, get_args

from exactwalk.crosscheck.corpus import (
    Instances,
    Steps,
    hard_instances,
    named,
    questions,
    step_counts,
)
from exactwalk.crosscheck.floats import DOUBLE, Value
from exactwalk.crosscheck.judgement import Rows, as_rows
from exactwalk.crosscheck.questions import (
    Quantity,
    Question,
    ask,
    checked_orientation,
    require_applicable,
)
from exactwalk.errors import FormatError, InputError, brief
from exactwalk.formats.atomic import write_atomically
from exactwalk.formats.json_files import graph_json_text, load_json, read_json_graph
from exactwalk.formats.options import Options
from exactwalk.formats.source import Readable, Source, open_source
from exactwalk.graphs.graph import Graph, LaplacianKind, Orientation
from exactwalk.linalg.scalars import rational
from exactwalk.progress import track

_FORMAT, _VERSION = "exactwalk-golden", 1


@dataclass(frozen=True)
class GoldenVector:
    """One stored case. ``judge(v.quantity, v.graph, result, **v.arguments)`` judges a result."""

    name: str
    quantity: Quantity
    graph: Graph
    arguments: Mapping[str, Any]
    exact: Rows
    """The rows of the answer. A vector is one row; each closed class has its distribution."""


def write_golden(
    path: str | PathLike[str],
    quantities: Quantity | Iterable[Quantity] | None = None,
    instances: Instances | None = None,
    *,
    orientation: Orientation,
    steps: Steps = None,
) -> int:
    """Write exact answers as JSON, and return the number of cases.

    By default these are all quantities, with both Laplacians, on ``hard_instances()``. A quantity
    is left out for a graph that does not have it. ``steps`` are the powers to take.

    >>> import os, tempfile
    >>> from exactwalk import family
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = os.path.join(folder, "golden.json")
    ...     write_golden(path, "kemeny", [family("cycle:3")], orientation="rows")
    ...     read_golden(path)[0].exact
    1
    ((mpq(4,3),),)
    """
    text, count = golden_text(quantities, instances, orientation, steps)
    write_atomically(path, text)
    return count


def golden_text(
    quantities: Quantity | Iterable[Quantity] | None,
    instances: Instances | None,
    orientation: Orientation,
    steps: Steps,
) -> tuple[str, int]:
    """The document, with one line for each graph and each case, and the number of cases."""
    orientation = checked_orientation(orientation, "write_golden")
    wanted = get_args(Quantity) if quantities is None else quantities
    chosen: list[Any] = [wanted] if isinstance(wanted, str) else list(dict.fromkeys(wanted))
    for quantity in chosen:
        require_applicable(quantity, {})
    require_applicable("power" if "power" in chosen or not chosen else chosen[0], {"steps": steps})
    counts, graphs = (
        step_counts(steps),
        list(named(hard_instances() if instances is None else instances)),
    )
    entries: list[str] = []
    cases: list[str] = []
    reasons: list[str] = []
    for name, graph in track(graphs, "Golden vectors", len(graphs)):
        if asked := list(_questions(graph, chosen, orientation, counts, reasons)):
            entries.append(f"  {json.dumps(name)}: {json.dumps(_graph(asked[0]))}")
            cases += [f"  {json.dumps(_case(name, question))}" for question in asked]
    if not cases:
        raise InputError(f"there is no case to write{f': {reasons[0]}' if reasons else ''}")
    head = json.dumps({"format": _FORMAT, "version": _VERSION, "orientation": orientation})[:-1]
    first, second = ",\n".join(entries), ",\n".join(cases)
    return f'{head},\n "graphs": {{\n{first}\n }},\n "cases": [\n{second}\n ]\n}}\n', len(cases)


def _questions(
    graph: Graph,
    quantities: Iterable[Quantity],
    orientation: Orientation,
    steps: tuple[int, ...],
    reasons: list[str],
) -> Iterator[Question]:
    for quantity in quantities:
        kinds = get_args(LaplacianKind) if quantity in ("pinv", "solve") else (None,)
        for kind in kinds:
            try:
                yield from questions(quantity, graph, orientation, kind, steps)
            except InputError as error:
                reasons.append(str(error))


def _nearest(value: Value) -> float | None:
    number = float(value if isinstance(value, float) else DOUBLE.nearest(value))
    return number if isfinite(number) else None


def _graph(question: Question) -> dict[str, Any]:
    weights = question.oriented(question.graph.adjacency_matrix()).tolist()
    return {
        "graph": json.loads(graph_json_text(question.graph)),
        "adjacency": [[_nearest(weight) for weight in row] for row in weights],
        "adjacency_is_exact": all(DOUBLE.nearest(w) == w for row in weights for w in row),
    }


def _case(name: str, question: Question) -> dict[str, Any]:
    graph, arguments = question.graph, question.arguments()
    arguments.pop("orientation", None)
    for key in arguments.keys() & {"target", "avoid"}:
        arguments[key] = [graph.index(vertex) for vertex in arguments[key]]
    if "rhs" in arguments:
        arguments["rhs"] = [str(entry) for entry in question.rhs]
        arguments["rhs_nearest"] = [_nearest(entry) for entry in question.rhs]
    rows = as_rows(question.answers, len(graph))
    return {
        "graph": name,
        "quantity": question.quantity,
        **arguments,
        "exact": [[str(entry) for entry in row] for row in rows],
        "nearest": [[_nearest(entry) for entry in row] for row in rows],
    }


def read_golden(path: Readable) -> list[GoldenVector]:
    """Read the cases that ``write_golden`` wrote. The answers are not computed again."""
    source = open_source(path, Options())
    document = load_json(source)
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise source.error(f'not golden vectors: "format" must be "{_FORMAT}"')
    try:
        _field(document, "version", str)
        orientation = checked_orientation(_field(document, "orientation", str), "the file")
        graphs = {
            name: read_json_graph(source, _field(entry, "graph", dict)).graph
            for name, entry in _field(document, "graphs", dict).items()
        }
        cases = _field(document, "cases", list)
    except FormatError:
        raise
    except InputError as error:
        raise source.error(str(error)) from None
    return [_read_case(source, i, case, graphs, orientation) for i, case in enumerate(cases)]


def _field(holder: object, key: str, kind: type) -> Any:
    if not isinstance(holder, dict) or not isinstance(holder.get(key), kind):
        what = {"list": "a list", "dict": "an object"}.get(kind.__name__, "text or a number")
        raise InputError(f'"{key}" must be present, and be {what}')
    return holder[key]


def _count(text: object, name: str, below: float = inf) -> int:
    value = rational(text, name)
    if value.denominator != 1 or not 0 <= value < below:
        raise InputError(f"{name} must be a whole number in [0, {below}); got {brief(value)}")
    return int(value)


def _read_case(
    source: Source, number: int, case: Any, graphs: Mapping[str, Graph], orientation: Orientation
) -> GoldenVector:
    try:
        name = _field(case, "graph", str)
        if name not in graphs:
            raise InputError(f"there is no graph {brief(name)}")
        graph, size = graphs[name], len(graphs[name])
        arguments = {key: case[key] for key in ("laplacian", "rhs") if key in case}
        if "rhs" in case:
            _field(case, "rhs", list)
        if "steps" in case:
            arguments["steps"] = _count(case["steps"], "steps")
        for key in case.keys() & {"target", "avoid"}:
            places = [_count(place, key, size) for place in _field(case, key, list)]
            arguments[key] = [graph.vertices[place] for place in places]
        question = ask(_field(case, "quantity", str), graph, orientation=orientation, **arguments)
        exact = _read_answer(_field(case, "exact", list), question)
    except InputError as error:
        raise source.error(f"cases[{number}]: {error}") from None
    return GoldenVector(name, question.quantity, graph, question.arguments(), exact)


def _read_answer(rows: list[Any], question: Question) -> Rows:
    size = len(question.graph)
    height, width = [(1, 1), (1, size), (size, size)][question.dimensions]
    height = max(len(rows), 1) if question.quantity == "stationary" else height
    if len(rows) != height or any(not isinstance(r, list) or len(r) != width for r in rows):
        raise InputError(f'"exact" must be {height}×{width}')
    return tuple(
        tuple(inf if text == "inf" else rational(text, "an exact entry") for text in row)
        for row in rows
    )
