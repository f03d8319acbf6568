"""Graphs, their named families and lifts, and derandomized squares."""

from exactwalk.graphs.families import family
from exactwalk.graphs.graph import Graph
from exactwalk.graphs.lifts import cycle_lift, cycle_matrix, path_lift

__all__ = ["Graph", "cycle_lift", "cycle_matrix", "family", "path_lift"]
