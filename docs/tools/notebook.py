"""Run examples/introduction.ipynb, store its outputs in it, and show it as a page of the manual."""

import ast
import base64
import contextlib
import io
import json
from typing import Any

from docs.tools import PICTURES, ROOT

NOTEBOOK = ROOT / "examples" / "introduction.ipynb"
_HEAD = "<!-- Generated from examples/introduction.ipynb by `make docs`. -->"
_SOURCE = "This page is [a notebook](../../examples/introduction.ipynb). To run it, `pip install jupyterlab`."


def run_cell(source: str, names: dict[str, Any]) -> tuple[str, Any]:
    """What the cell prints, and the value of its last line, which must be an expression."""
    *body, last = ast.parse(source).body
    assert isinstance(last, ast.Expr)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(ast.Module(body, []), "cell", "exec"), names)
        value = eval(compile(ast.Expression(last.value), "cell", "eval"), names)
    return printed.getvalue(), value


def store_outputs() -> None:
    from matplotlib.figure import Figure

    from docs.tools.png import small_png

    notebook = json.loads(NOTEBOOK.read_text(encoding="utf-8"))
    names: dict[str, Any] = {}
    cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    for number, cell in enumerate(cells, 1):
        printed, value = run_cell("".join(cell["source"]), names)
        outputs: list[dict[str, Any]] = []
        if printed:
            outputs.append({"output_type": "stream", "name": "stdout", "text": printed})
        if isinstance(value, Figure):
            (PICTURES / f"notebook-{number}.png").write_bytes(png := small_png(value))
            outputs.append(_display("image/png", base64.b64encode(png).decode()))
        elif value is not None:
            outputs.append(_display("text/plain", repr(value)))
        cell.update(execution_count=number, outputs=outputs)
    NOTEBOOK.write_text(json.dumps(notebook, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def _display(media_type: str, content: str) -> dict[str, Any]:
    return {"output_type": "display_data", "data": {media_type: content}, "metadata": {}}


def markdown() -> str:
    parts = []
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        source = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            parts.append(source.replace("](../docs/", "](../"))
        else:
            parts.append(f"```python\n{source}\n```")
            parts.extend(_shown(output, cell["execution_count"]) for output in cell["outputs"])
    return _HEAD + "\n" + "\n\n".join([*parts, _SOURCE]) + "\n"


def _shown(output: dict[str, Any], number: int) -> str:
    if "image/png" in output.get("data", {}):
        return f"![The figure that the cell above draws](../pictures/notebook-{number}.png)"
    text = "".join(output.get("text") or output["data"]["text/plain"])
    return f"```output\n{text.rstrip()}\n```"
