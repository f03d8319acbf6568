"""Exact computation with random walks.

The public names are those in ``__all__`` here and in each subpackage. They load on first use,
so that importing the package costs almost nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

_HOMES = {
    "approximation": ["approximates", "best_epsilon"],
    "budget": ["limits"],
    "certification": ["certify"],
    "errors": ["ExactwalkError"],
    "formats": ["read_graph", "read_matrix", "write_graph", "write_matrix"],
    "graphs": ["Graph", "family"],
    "linalg": ["Gaussian", "Matrix", "is_psd"],
    "solver": ["Estimate", "estimate_pseudoinverse", "pseudoinverse"],
    "walks": [
        "commute_time",
        "conductance",
        "effective_resistance",
        "escape_probabilities",
        "estimate_escape_probabilities",
        "estimate_walk_probability",
        "hitting_times",
        "kemeny_constant",
        "reach_probabilities",
        "stationary_distributions",
        "walk_probability",
    ],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOME_OF:
            raise AttributeError(f"module 'exactwalk' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"exactwalk.{_HOME_OF[name]}"), name)
        return value
