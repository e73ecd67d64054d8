"""The code that makes the manual's generated pages, its pictures and its site. See docs/developers/manual.md."""

from pathlib import Path

DOCS = Path(__file__).parents[1]
ROOT = DOCS.parent
PICTURES = DOCS / "pictures"
