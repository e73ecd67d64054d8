"""`igs audit`."""

import sys
from collections import Counter
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from igs.algorithms.status import Status
from igs.cli.place import Place, results_at
from igs.cli.tables import AsJson, print_json, print_table, tracked

if TYPE_CHECKING:
    from igs.audit.findings import Audit

_FINDINGS_SHOWN = 50


def audit(
    place: Place,
    *,
    replay: Annotated[int, typer.Option(min=0, metavar="N", help="Also solve N sampled rows again.")] = 0,
    seed: Annotated[int, typer.Option(min=0, help="Chooses the rows to replay.")] = 0,
    code: Annotated[
        Path | None,
        typer.Option(exists=True, file_okay=False, metavar="FOLDER", help="Run your own functions too, from here."),
    ] = None,
    set_aside: Annotated[
        bool, typer.Option("--set-aside", help="Move damaged files to damaged/, so that the next run mends them.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Verify stored results, and exit with 0 only if all hold.

    It checks each design and its rates, each bound against the other algorithms, each file, and each summary.
    """
    from igs.audit import folder

    results = results_at(place)
    with redirect_stdout(sys.stderr):  # what a user's function prints is no part of the table or the JSON
        found = folder.audit(
            results, replay, seed, code and code.absolute(), lambda groups: tracked(groups, "Auditing")
        )
    moved = folder.set_aside(results, found.findings) if set_aside and found.findings else []
    if as_json:
        print_json(_as_json(found, moved))
    else:
        _show(found, moved)
    raise typer.Exit(1 if found.findings else 0)


def _as_json(found: "Audit", moved: list[Path]) -> dict[str, object]:
    return {
        "passed": not found.findings,
        **{what: found.checked[what] for what in ("shards", "rows", "comparisons", "summaries", "replayed")},
        "unchecked": dict(found.unchecked),
        "statuses": dict(found.statuses),
        "findings": [
            {"file": str(finding.path), "row": finding.row, "problem": finding.problem} for finding in found.findings
        ],
        "set_aside": [*map(str, moved)],
        "notes": found.notes,
    }


def _show(found: "Audit", moved: list[Path]) -> None:
    statuses = [*dict.fromkeys([*Status, *sum(found.statuses.values(), Counter())])]
    lines = [[name, *(f"{counts[key]:,}" for key in statuses)] for name, counts in sorted(found.statuses.items())]
    print_table(["algorithm", *statuses], lines)
    counts = found.checked
    summaries = "1 summary" if counts["summaries"] == 1 else f"{counts['summaries']:,} summaries"
    print(
        f"\nChecked: {counts['rows']:,} rows in {counts['shards']:,} shards, {counts['comparisons']:,} designs against "
        f"a bound, {summaries}. Replayed: {counts['replayed']:,} rows.",
        *found.notes,
        sep="\n",
    )
    if found.findings:
        _show_findings(found, moved)
    else:
        print("All hold.")


def _show_findings(found: "Audit", moved: list[Path]) -> None:
    print()
    for finding in found.findings[:_FINDINGS_SHOWN]:
        row = "" if finding.row is None else f", row {finding.row}"
        print(f"{finding.path}{row}: {finding.problem}")
    is_cut = len(found.findings) > _FINDINGS_SHOWN
    more = f" The first {_FINDINGS_SHOWN} are shown; --json has all." if is_cut else ""
    print(f"\nFAILED. Findings: {len(found.findings):,}.{more}")
    if moved:
        print(f"Files moved to damaged/: {len(moved):,}. Run the workflow again to make them anew.")
    elif any(finding.damaged and finding.path.exists() for finding in found.findings):
        print("To mend the folder, audit it with --set-aside, then run the workflow again.")
    elif any(finding.damaged for finding in found.findings):
        print("Run the workflow again to make the missing files.")
