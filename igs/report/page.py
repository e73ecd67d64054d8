"""Writes report.html: one file, with no script and nothing to fetch."""

import base64
import shlex
from collections import Counter
from importlib.resources import files
from typing import Any
from urllib.parse import quote

import jinja2

from igs.figures import style, wording
from igs.outputs import exports
from igs.report import captions, sections
from igs.report.claims import check, evidence
from igs.store import formats
from igs.store.layout import Results
from igs.store.plan_files import read_index
from igs.summary import stored

_DIAGRAMS = {
    "channel-model": "The two-user interference channel. The link from transmitter j to receiver k has the gain hⱼₖ "
    "and adds its own hardware distortion ηⱼₖ. Grey arrows are interference.",
    "power-plane": "Theorem 1 on the channel H1, with P = 1, σ²_η = 0.2 and equal weights. A level E′ is feasible "
    "exactly when the point p′, where the two users' constraints meet, lies within the budget.",
}
_VERDICTS = {
    evidence.HOLDS: "holds",
    evidence.FAILS: "fails",
    evidence.UNDECIDED: "undecided",
    evidence.NOT_CHECKED: "unchecked",
}


def write(results: Results) -> None:
    """Write the report of the last run and, if it checks the paper's claims, their table."""
    index = read_index(results)
    summaries = {study: stored.load(results, study) for study in index.studies}
    outcomes = check.check(results, summaries) if index.claims else []
    if outcomes:
        formats.write_bytes(results.export("claims", ".csv"), exports.csv(check.table(outcomes)), results.scratch)
    totals = {study: sum(sections.statuses(summary).values(), Counter[str]()) for study, summary in summaries.items()}
    diagrams = [
        {"name": name, "note": _DIAGRAMS[kind], **_files(results, name)} for name, kind in index.diagrams.items()
    ]
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    page = environment.from_string(files(__package__).joinpath("page.html").read_text("utf-8")).render(
        config_name=index.config_name,
        config_text=index.config_text,
        channel_files=index.channel_files,
        channel_notes=index.channel_notes,
        command=f"igs run {shlex.quote(index.config_name)}",
        audit=f"igs audit {shlex.quote(results.root.name)}",
        figures=[_study(results, study, summary) for study, summary in summaries.items()] + diagrams,
        outcomes=outcomes,
        tally=Counter(outcome.verdict for outcome in outcomes),
        verdicts=_VERDICTS,
        number=wording.number,
        totals=sections.status_table(totals, "Study"),
        failures=sum(total["solver_failed"] for total in totals.values()),
        versions={name: version for summary in summaries.values() for name, version in summary.versions.items()},
    )
    formats.write_bytes(results.report, page.encode(), results.scratch)


def _study(results: Results, study: str, summary: stored.Summary) -> dict[str, Any]:
    labels = style.labels(summary)
    counts = {labels[name]: count for name, count in sections.statuses(summary).items()}
    return {
        "name": study,
        "title": summary.presentation.title,
        "caption": summary.presentation.caption,
        "note": captions.caption(summary),
        "settings": sections.settings(summary),
        "numbers": sections.numbers(summary),
        "statuses": sections.status_table(counts, "Algorithm"),
        **_files(results, study, (".csv", ".mat", ".tex")),
    }


def _files(results: Results, name: str, suffixes: tuple[str, ...] = ()) -> dict[str, Any]:
    picture = results.figure(name, ".png")
    if not picture.is_file():
        raise formats.DamagedError(picture, "the file is missing")
    paths = [results.figure(name), *(results.export(name, suffix) for suffix in suffixes)]
    return {
        "png": base64.b64encode(picture.read_bytes()).decode(),
        "links": {path.suffix: quote(path.relative_to(results.root).as_posix()) for path in paths},
    }
