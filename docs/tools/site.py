"""A Sphinx extension that lets the pages stay plain Markdown, and lets the site work without a network."""

import re
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert

_SUBSCRIPT = re.compile(r"(?<![\w`])(min|max|[^\W\d_]\u0303?²?)_([a-zηγ]{1,2}′?)(?![a-z_])")


def setup(app: Any) -> dict[str, bool]:
    app.connect("source-read", _add_directives)
    app.connect("doctree-read", _lower_subscripts)
    app.add_html_math_renderer("mathml", (_write_mathml, None), (_write_mathml, None))
    return {"parallel_read_safe": True}


def _add_directives(app: Any, name: str, source: list[str]) -> None:
    """Show a block's file name above it, and make the side bar from the lists of index.md."""
    page = re.sub(r'^```(\w+) title="(.+)"$', r"```{code-block} \1\n:caption: \2\n", source[0], flags=re.MULTILINE)
    if name == "index":
        for section in page.split("\n## ")[1:]:
            entries = "\n".join(re.findall(r"^- \[.*?\]\((.+?)\.md\)", section, re.MULTILINE))
            page += f"\n```{{toctree}}\n:hidden:\n:caption: {section.splitlines()[0]}\n\n{entries}\n```\n"
    source[0] = page


def _lower_subscripts(app: Any, document: nodes.document) -> None:
    """Outside code, set the k of `p_k` as a subscript."""
    for text in list(document.findall(nodes.Text)):
        if isinstance(text.parent, nodes.literal | nodes.FixedTextElement | nodes.math):
            continue
        first, *rest = _SUBSCRIPT.split(text)
        if rest:
            pieces: list[nodes.Node] = [nodes.Text(first)]
            for symbol, index, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
                pieces += [nodes.Text(symbol), nodes.subscript(text=index), nodes.Text(after)]
            text.parent.replace(text, pieces)


def _write_mathml(writer: Any, formula: nodes.Element) -> None:
    """Browsers draw MathML themselves, so the site needs no script from elsewhere."""
    if isinstance(formula, nodes.math_block):
        writer.body.append(f'<div class="formula">{convert(formula.astext(), display="block")}</div>')
    else:
        writer.body.append(convert(formula.astext()))
    raise nodes.SkipNode
