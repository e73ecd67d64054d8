"""Writes report.html: one file, with no script and nothing to fetch."""

import base64
import re
import shlex
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib.resources import files
from typing import Any
from urllib.parse import quote

import jinja2

from igs.algorithms.status import Status
from igs.figures import mathematics, style, view, wording
from igs.outputs import exports
from igs.outputs.chart import chart_of
from igs.report import captions, overview, sections
from igs.report.claims import check, evidence
from igs.report.settings import settings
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
    summaries = {study: _in_plain_text(stored.load(results, study)) for study in index.studies}
    outcomes = check.check(results, summaries) if index.claims else []
    if outcomes:
        formats.write_bytes(results.export("claims", ".csv"), exports.csv(check.table(outcomes)), results.scratch)
    totals = {study: sum(sections.statuses(summary).values(), Counter[str]()) for study, summary in summaries.items()}
    figures = {study: _study(results, study, summary) for study, summary in summaries.items()}
    for name, kind in index.diagrams.items():
        figures[name] = {"name": name, "note": _DIAGRAMS[kind], **_files(results, name)}
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    page = environment.from_string(files(__package__).joinpath("page.html").read_text("utf-8")).render(
        config_name=index.config_name,
        config_text=index.config_text,
        channel_files=index.channel_files,
        channel_notes=index.channel_notes,
        command=f"igs run {shlex.quote(index.config_name)}",
        audit=f"igs audit {shlex.quote(results.root.name)}",
        figures=[figures[name] for name in reading_order(index.studies, index.diagrams)],
        outcomes=outcomes,
        tally=Counter(outcome.verdict for outcome in outcomes),
        verdicts=_VERDICTS,
        number=wording.number,
        totals=sections.status_table(totals, "Study"),
        failures=sum(total[Status.SOLVER_FAILED] for total in totals.values()),
        without_design=sum(total[Status.INFEASIBLE] + total[Status.NOT_FOUND] for total in totals.values()),
        versions={name: version for summary in summaries.values() for name, version in summary.versions.items()},
    )
    formats.write_bytes(results.report, page.encode(), results.scratch)


def reading_order(studies: Sequence[str], diagrams: Mapping[str, str]) -> list[str]:
    """The studies in the config's order, with each diagram where a reader expects it.

    A diagram that is numbered as some studies are, such as `fig1` beside `fig2`, takes its place in that series. Any
    other comes first if it shows the model, and last if not.
    """

    def numbered(name: str) -> tuple[str, int]:
        found = re.fullmatch(r"(\D*)(\d+)\D*", name)
        return (found[1].casefold(), int(found[2])) if found else (name, -1)

    order = list(studies)
    for name, kind in diagrams.items():
        stem, number = numbered(name)
        series = {place: its[1] for place, its in enumerate(map(numbered, order)) if its[0] == stem and its[1] >= 0}
        if series and number >= 0:
            place = max((place + 1 for place, other in series.items() if other <= number), default=min(series))
        else:
            place = 0 if kind == "channel-model" else len(order)
        order.insert(place, name)
    return order


def _in_plain_text(summary: stored.Summary) -> stored.Summary:
    """The page sets no mathematics, so it shows the nearest text."""
    shown = summary.presentation
    if not shown.math:
        return summary
    labels = {name: mathematics.as_text(mathematics.Formula(label)) for name, label in shown.labels.items()}
    title = shown.title and mathematics.as_text(mathematics.Formula(shown.title))
    return replace(summary, presentation=replace(shown, labels=labels, title=title, math=False))


def _study(results: Results, study: str, summary: stored.Summary) -> dict[str, Any]:
    labels = style.labels(summary)
    counts = {labels[name]: count for name, count in sections.statuses(summary).items()}
    asked_for_log = "log" in (summary.presentation.x_scale, summary.presentation.y_scale)
    return {
        "name": study,
        "findings": overview.findings(summary),
        "off_log_axes": view.off_log_axes(chart_of(summary)) if asked_for_log else 0,
        "title": summary.presentation.title,
        "caption": summary.presentation.caption,
        "note": captions.caption(summary),
        "settings": settings(summary),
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
