"""A text as ASCII that makes pdfLaTeX print it."""

import unicodedata

from igs.figures.mathematics import Formula

_LETTERS = {
    **{letter: "\\" + letter for letter in "#$%&_{}"},
    **{letter: "{" + letter + "}" for letter in "-`'[]"},  # they would form ligatures or an optional argument
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': "{''}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}",
    "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}",
    "–": "{--}", "—": "{---}", "‘": "{`}", "’": "{'}", "“": "{``}", "”": "{''}", "−": "$-$", "×": r"$\times$",
    "≤": r"$\leq$", "≥": r"$\geq$", "±": r"$\pm$", "°": r"$^\circ$", "²": "$^2$", "³": "$^3$", "·": r"$\cdot$",
    "∞": r"$\infty$", "µ": r"$\mu$", "λ": r"$\lambda$", "Λ": r"$\Lambda$", "ε": r"$\varepsilon$",
    **{c: f"$\\{unicodedata.name(c).split()[-1].lower()}$" for c in "αβγδζηθικμνξπρστυφχψω"},
    **{c: f"$\\{unicodedata.name(c).split()[-1].title()}$" for c in "ΓΔΘΞΠΣΦΨΩ"},
}  # fmt: skip
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc", strict=True)
)


def escape(text: str) -> str:
    """LaTeX that prints the text. A letter that pdfLaTeX lacks loses its accent, or appears as its code point."""
    written = unicodedata.normalize("NFC", " ".join(text.split()))
    if not isinstance(text, Formula):
        return "".join(map(_letter, written))
    return "".join(
        f"${''.join(map(_symbol, piece))}$" if index % 2 else "".join(map(_letter, piece.replace(r"\$", "$")))
        for index, piece in enumerate(Formula(written).pieces())
    )


def _symbol(letter: str) -> str:
    """A letter inside mathematics."""
    if letter.isascii():
        return letter
    written = _letter(letter)
    return rf"{{\ensuremath{{{written[1:-1]}}}}}" if written.startswith("$") else rf"{{\mbox{{{written}}}}}"


def _letter(letter: str) -> str:
    if letter in _LETTERS or " " <= letter <= "~":
        return _LETTERS.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if not marks:
        return f"{{[U+{ord(letter):04X}]}}"
    written = _letter(base)
    for mark in marks:
        written = f"\\{_ACCENTS[mark]}{{{written}}}" if mark in _ACCENTS and base.isascii() else written
    return written
