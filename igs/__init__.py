"""Improper Gaussian signaling on interference channels with hardware distortion.

The names in `__all__` are the public interface. The submodules are not, and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from igs.algorithms.own.call import batched
from igs.algorithms.schedule import Schedule
from igs.algorithms.solution import Solution
from igs.algorithms.solve import schedule, solve
from igs.errors import InputError
from igs.model import Scenario
from igs.model.rate_models import rates
from igs.objectives import EnergyEfficiency, MinPower, SumRate

if TYPE_CHECKING:
    from igs.api.rayleigh import rayleigh
    from igs.api.region import region
    from igs.api.results import open_results
    from igs.channels.files.read import read_channels
    from igs.figures.constellation import plot_received
    from igs.model.constellations.points import transmitted_points

__version__ = "0.3.0"
__all__ = [
    "EnergyEfficiency",
    "InputError",
    "MinPower",
    "Scenario",
    "Schedule",
    "Solution",
    "SumRate",
    "batched",
    "open_results",
    "plot_received",
    "rates",
    "rayleigh",
    "read_channels",
    "region",
    "schedule",
    "solve",
    "transmitted_points",
]

# Most jobs use none of these, and should not pay for loading them.
_LAZY = {
    "open_results": "igs.api.results",
    "plot_received": "igs.figures.constellation",
    "rayleigh": "igs.api.rayleigh",
    "read_channels": "igs.channels.files.read",
    "region": "igs.api.region",
    "transmitted_points": "igs.model.constellations.points",
}


def __dir__() -> list[str]:
    return [*__all__, *(name for name in globals() if name.startswith("__"))]


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(importlib.import_module(_LAZY[name]), name)
    raise AttributeError(f"module 'igs' has no attribute {name!r}")
