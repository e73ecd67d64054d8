"""`python -m docs.tools.generate` writes the pages that come from the code."""

from collections.abc import Callable

from docs.tools import DOCS, api, combinations, commands, notebook
from igs.config import reference
from igs.report.claims.rules import CLAIMS


def _claim_rules() -> str:
    head = (
        "<!-- Generated from igs/report/claims/rules.py by `make docs`. -->\n"
        "# Rules for the paper's claims\n\n"
        "[The paper's claims](../findings/claims.md) gives the verdicts, and explains how a rule is tested.\n\n"
        "| study | claim | rule |\n|---|---|---|\n"
    )
    return head + "".join(f"| {claim.study} | {claim.statement} | {claim.rule} |\n" for claim in CLAIMS)


GENERATED: dict[str, Callable[[], str]] = {
    "reference/api.md": api.markdown,
    "reference/commands.md": commands.markdown,
    "reference/config.md": reference.markdown,
    "reference/combinations.md": combinations.markdown,
    "reference/claim-rules.md": _claim_rules,
    "start/notebook.md": notebook.markdown,
}

if __name__ == "__main__":
    for name, markdown in GENERATED.items():
        (DOCS / name).write_text(markdown(), encoding="utf-8")
