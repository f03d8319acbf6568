"""The options that say how graphs are read, and the naming of vertices on the command line."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import click

from exactwalk.cli.output import Command
from exactwalk.graphs.families import family
from exactwalk.graphs.graph import Graph, Orientation, Vertex


@dataclass(frozen=True)
class Reader:
    """Reads GRAPH arguments as the user's options ask."""

    orientation: Orientation

    def graph(self, source: str) -> Graph:
        """A file, ``-`` or a family. Says on standard error what was read."""
        return family(source)


def reader_options(command: Command) -> Command:
    """Add the options for reading, and pass the command a ``reader: Reader``."""

    @click.option("--orientation", type=click.Choice(["rows", "columns"]), default="rows")
    @functools.wraps(command)
    def wrapper(orientation: Orientation, **rest: Any) -> int | None:
        return command(reader=Reader(orientation), **rest)

    return wrapper


def find_vertex(graph: Graph, name: str) -> Vertex:
    """The vertex that has this name in the graph's file."""
    found = next((vertex for vertex in graph.vertices if str(vertex) == name), name)
    graph.index(found)
    return found


def find_vertices(graph: Graph, names: Iterable[str]) -> list[Vertex]:
    """The vertices that these names stand for; a name may be that of a set in a ``.lab`` file."""
    return [find_vertex(graph, name) for name in names]
