"""Pictures that are small enough to commit."""

import io

from matplotlib.figure import Figure
from PIL import Image


def small_png(figure: Figure) -> bytes:
    """A figure for one column of a paper gets more dots to the inch, so that its text is readable on a page."""
    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png", dpi=160 if figure.get_figwidth() < 4 else 120, facecolor="white")
    image = Image.open(full).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    image.save(small, format="png", optimize=True)
    return small.getvalue()
