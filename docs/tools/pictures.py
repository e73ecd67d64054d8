"""`python -m docs.tools.pictures [PAGE ...]` makes the pictures of these pages, or of all.

A picture is made by following its page. The results are kept under build/pictures/, so a second run solves nothing.
"""

import contextlib
import io
import sys
from pathlib import Path
from typing import Any

import matplotlib

from docs.tools import DOCS, PICTURES, ROOT, blocks, notebook
from docs.tools.drawings import DRAWINGS
from docs.tools.png import small_png
from docs.tools.studies import study_figure

_PAGES = [ROOT / "README.md", DOCS / "architecture.md", *sorted(DOCS.glob("*/*.md"))]


def follow(page: str) -> None:
    """Save the page's files, and run its Python, up to its last picture. Each picture shows the block above it."""
    missing = blocks.pictures(page)
    names: dict[str, Any] = {}
    above = blocks.Block("", None, "")
    for part in blocks.parts(page):
        if not missing:
            return
        if isinstance(part, blocks.Picture):
            if part.name in DRAWINGS:
                figure = DRAWINGS[part.name](page)
            elif above.language == "yaml":
                figure = study_figure(above.text, part.name)
            else:
                figure = names["figure"]
            (PICTURES / f"{part.name}.png").write_bytes(small_png(figure))
            missing.remove(part.name)
            continue
        if part.file:
            Path(part.file).write_text(part.text, encoding="utf-8")
        if part.language == "python":
            with contextlib.redirect_stdout(io.StringIO()):
                exec(part.text, names)
        if part.language in ("python", "yaml"):
            above = part


def main() -> None:
    matplotlib.use("agg")
    for path in [Path(name).resolve() for name in sys.argv[1:]] or _PAGES:
        page = path.read_text(encoding="utf-8")
        if path.name == "notebook.md":
            notebook.store_outputs()
            path.write_text(notebook.markdown(), encoding="utf-8")
        elif blocks.pictures(page):
            folder = ROOT / "build" / "pictures" / path.relative_to(ROOT).with_suffix("")
            folder.mkdir(parents=True, exist_ok=True)
            with contextlib.chdir(folder):
                follow(page)
        else:
            continue
        print(f"Made the pictures of {path.relative_to(ROOT)}", flush=True)


if __name__ == "__main__":
    main()
