"""The paper's small-space algorithms under a meter, and powers of any substochastic matrix."""

from exactwalk.smallspace.inw import INWGenerator
from exactwalk.smallspace.meter import Measurement, measure, traced_peak
from exactwalk.smallspace.nisan import NisanGenerator
from exactwalk.smallspace.oracles import CountingOracle, Oracle, ProductOracle, RichardsonOracle
from exactwalk.smallspace.powers import PowerOracle, estimate_entry, estimate_power, weak_power
from exactwalk.smallspace.pseudoinverse import PseudoinverseOracle
from exactwalk.smallspace.rotation import InPlaceRotation
from exactwalk.smallspace.saks_zhou import SaksZhou
from exactwalk.smallspace.sampling import Sampling

__all__ = [
    "CountingOracle",
    "INWGenerator",
    "InPlaceRotation",
    "Measurement",
    "NisanGenerator",
    "Oracle",
    "PowerOracle",
    "ProductOracle",
    "PseudoinverseOracle",
    "RichardsonOracle",
    "SaksZhou",
    "Sampling",
    "estimate_entry",
    "estimate_power",
    "measure",
    "traced_peak",
    "weak_power",
]
