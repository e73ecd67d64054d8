"""seaborn, loaded without scipy.

seaborn treats scipy as optional, and wants it only for plots that we do not draw. Loading scipy.stats would add
about a second to the job of every figure, which is longer than the drawing takes.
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
