"""Improper Gaussian signaling on interference channels with hardware distortion.

The names in `__all__` are the public interface. The submodules are not, and may change.
"""

from typing import TYPE_CHECKING, Any

from igs.algorithms.solution import Solution
from igs.algorithms.solve import solve
from igs.errors import InputError
from igs.model import Scenario, rates

if TYPE_CHECKING:
    from igs.channels.read import read_channels

__version__ = "0.1.0"
__all__ = ["InputError", "Scenario", "Solution", "rates", "read_channels", "solve"]


def __getattr__(name: str) -> Any:
    if name == "read_channels":  # most jobs read no file, and should not pay for the readers
        from igs.channels.read import read_channels

        return read_channels
    raise AttributeError(f"module 'igs' has no attribute {name!r}")
