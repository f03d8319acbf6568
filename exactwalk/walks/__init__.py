"""Exact quantities of a random walk on any chain, and estimates through the solver."""

from exactwalk.walks.passage import (
    commute_time,
    effective_resistance,
    escape_probabilities,
    hitting_times,
    reach_probabilities,
)
from exactwalk.walks.products import (
    BranchingProgram,
    acceptance_probability,
    product_entry,
    product_matrix,
)
from exactwalk.walks.stationary import kemeny_constant, stationary_distributions
from exactwalk.walks.steps import conductance, walk_distribution, walk_matrix, walk_probability

__all__ = [
    "BranchingProgram",
    "acceptance_probability",
    "commute_time",
    "conductance",
    "effective_resistance",
    "escape_probabilities",
    "hitting_times",
    "kemeny_constant",
    "product_entry",
    "product_matrix",
    "reach_probabilities",
    "stationary_distributions",
    "walk_distribution",
    "walk_matrix",
    "walk_probability",
]
