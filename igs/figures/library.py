"""seaborn, loaded without scipy.

seaborn treats scipy as optional, and wants it only for plots that we do not draw. Loading scipy.stats would take
longer than drawing a figure.
"""

import sys

_hidden = "scipy" not in sys.modules
if _hidden:
    sys.modules["scipy"] = None  # type: ignore[assignment]
try:
    import seaborn
finally:
    if _hidden:
        del sys.modules["scipy"]

__all__ = ["seaborn"]
