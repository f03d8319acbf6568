"""The paper's Eulerian Laplacian solver (Sections 6 and 7), and the exact pseudoinverse."""

from exactwalk.solver.estimate import Estimate
from exactwalk.solver.exact import pseudoinverse

__all__ = ["Estimate", "pseudoinverse"]
