"""Mathematics in a figure's texts: the part of LaTeX that Matplotlib and pdfLaTeX both set."""

import re

from igs.errors import InputError


def _names(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


_SYMBOLS = _names("""
    alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi varpi rho varrho
    sigma varsigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega
    ell infty partial nabla Re Im prime star ast dagger top perp circ bullet cdot times div pm mp otimes oplus odot
    le leq ge geq ll gg sim simeq approx equiv propto succ prec succeq preceq in subset subseteq cup cap forall exists
    to rightarrow leftarrow Rightarrow leftrightarrow uparrow downarrow mid parallel
""")
_FONTS = _names("mathrm mathbf mathit mathsf mathtt mathcal mathbb text")
_WITH_ARGUMENT = _FONTS | _names("""
    frac sqrt hat widehat tilde widetilde bar overline vec dot ddot check boldsymbol operatorname
""")
_OTHERS = {" "} | _names("""
    min max log ln lg exp arg det sup inf lim sin cos tan arctan Pr sum prod int left right langle rangle lfloor rfloor
    lceil rceil vert Vert ne neq angle ldots cdots dots quad qquad rm bf it { } | % $ # _ , ; : !
""")
COMMANDS = _SYMBOLS | _WITH_ARGUMENT | _OTHERS
NEEDS_AMS = re.compile(r"\\(text|mathbb|boldsymbol|operatorname)(?![A-Za-z])")
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")


class Formula(str):
    r"""Text in which $...$ is mathematics and \$ a dollar sign. Every other string is shown letter for letter."""

    def pieces(self) -> list[str]:
        """Text and mathematics in turn, text first."""
        return re.split(r"(?<!\\)\$", self)


def joined(*parts: str) -> str:
    """Texts one after another. Each still shows what it showed alone, whether it is a `Formula` or not."""
    if not any(isinstance(part, Formula) for part in parts):
        return "".join(parts)
    return Formula("".join(part if isinstance(part, Formula) else part.replace("$", r"\$") for part in parts))


def check(text: str) -> None:
    """Refuse a user's formula unless both renderers can set it."""
    pieces = Formula(text).pieces()
    if len(pieces) % 2 == 0:
        raise InputError(r"a $ opens mathematics that never ends. Write \$ for a dollar sign")
    for piece in pieces[1::2]:
        if reason := _refused_by_latex(piece) or _refused_by_matplotlib(piece):
            raise InputError(f"cannot set ${piece:.60}$: {reason}")


def _refused_by_latex(piece: str) -> str:
    """What Matplotlib may let pass and pdfLaTeX would not."""
    tokens = _TOKEN.findall(piece)
    if not tokens:
        return "it is empty. Mathematics stands between single $ signs"
    for before, token, after in zip(["", *tokens], tokens, [*tokens[1:], ""], strict=False):
        if reason := _misplaced(before, token, after):
            return reason
    if found := re.search(r"(\\mathbb|\\mathcal)\s*\{(?![A-Z ]+\})", piece):
        return f"{found[1]} has only capital letters"
    if re.search(r"\\text\s*\{[^}]*[\\^_{]", piece):
        return r"\text can hold only plain words"
    if re.search(r"\^\s*(\{[^{}]*\}|\\[A-Za-z]+|[^\\{])\s*'", piece):
        return "put ' before the superscript"
    return ""


def _misplaced(before: str, token: str, after: str) -> str:
    """Why pdfLaTeX would refuse one token between its neighbours, if it would."""
    command = token[1:] if token.startswith("\\") else None
    if token in "%#&":
        return f"write {token} outside the $ signs"
    if command is not None and command not in COMMANDS:
        return f"{token} is not among the commands that both Matplotlib and LaTeX know"
    if command in _WITH_ARGUMENT and after != "{" and (command, after) != ("sqrt", "["):
        return f"put the argument of {token} in braces"
    if before in ("^", "_") and command is not None and command not in _SYMBOLS | _FONTS:
        return f"put what follows {before} in braces, as in {before}{{{token}}}"
    if token in "^_" and after in ("", "}", "^", "_", "'"):
        return f"nothing follows {token}"
    return ""


def _refused_by_matplotlib(piece: str) -> str:
    from matplotlib.mathtext import MathTextParser  # slow to load, and few configs need it

    try:
        MathTextParser("path").parse(f"${for_matplotlib(piece)}$")
    except ValueError as error:
        reason = re.sub(r"^\w+Exception: |,? +(found .*)?\(at char.*", "", str(error).strip().splitlines()[-1])
        return "check its braces" if reason.startswith("Expected end of text") else reason
    except RecursionError:
        return "it is nested too deeply"
    return ""


def for_matplotlib(piece: str) -> str:
    r"""One piece of mathematics on one line, with the long names of \le and \ge."""
    return re.sub(r"\\([lg]e)(?![A-Za-z])", r"\\\1q", re.sub(r"\s", " ", piece))


def as_text(formula: Formula) -> str:
    """The nearest plain text, for a page that sets no mathematics."""
    from matplotlib.mathtext import get_unicode_index

    def spelled(found: re.Match[str]) -> str:
        command = found[0][1:]
        if command in _SYMBOLS | {"sum", "prod", "int", "neq", "langle", "rangle", "ldots", "cdots"}:
            return chr(get_unicode_index(for_matplotlib(found[0])))
        if command in _FONTS | {"boldsymbol", "operatorname", "left", "right", "rm", "bf", "it", "!"}:
            return ""
        return " " if command in (*",;: ", "quad", "qquad") else command

    def plain(piece: str) -> str:
        piece = re.sub(r"\\frac\s*\{([^{}]*)\}\s*\{([^{}]*)\}", r"{\1}/{\2}", piece)
        piece = re.sub(rf"\\({'|'.join(_WITH_ARGUMENT - _FONTS)})\{{([^{{}}]*)\}}", r"\1(\2)", piece)
        piece = re.sub(r"\\[A-Za-z]+|\\[^{}]", spelled, piece)
        for _ in range(piece.count("{")):
            piece = re.sub(r"(?<!\\)\{([^{}]*)\}", lambda m: m[1] if m[1].strip().isalnum() else f"({m[1]})", piece)
        return piece.replace("\\", "")

    pieces = formula.pieces()
    return "".join(plain(piece) if index % 2 else piece.replace(r"\$", "$") for index, piece in enumerate(pieces))
