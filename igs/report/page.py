"""Writes report.html: one file, with no script and nothing to fetch."""

import base64
import re
import shlex
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote

import jinja2

from igs.algorithms.status import Status
from igs.figures import mathematics, view, wording
from igs.kinds import KINDS
from igs.outputs import exports
from igs.outputs.chart import chart_of
from igs.report import captions, findings, overview, scope, sections
from igs.report.claims import check, evidence
from igs.report.finding import Finding
from igs.report.scores import Scores
from igs.report.sections import TextTable
from igs.report.settings import settings
from igs.store import formats
from igs.store.layout import Results, table_suffix
from igs.store.plan_files import Heading, read_index
from igs.summary import stored
from igs.summary.study_rows import StudyRows

_DIAGRAMS = {
    "channel-model": Heading(
        "The channel model",
        "The two-user interference channel. The link from transmitter j to receiver k has the gain hⱼₖ and adds its "
        "own hardware distortion ηⱼₖ. Grey arrows are interference.",
    ),
    "power-plane": Heading(
        "Which powers reach a target, with proper signals",
        "Theorem 1 of the paper on the channel H1, with P = 1, σ²_η = 0.2 (EVM 44.7%) and equal weights. A level E′ is "
        "feasible exactly when the point p′, where the two users' constraints meet, lies within the budget.",
    ),
}
_VERDICTS = {
    evidence.HOLDS: "holds",
    evidence.FAILS: "fails",
    evidence.UNDECIDED: "undecided",
    evidence.NOT_CHECKED: "unchecked",
}


@dataclass(frozen=True)
class StudyDetails:
    """What the report says about a study, beside its figure."""

    findings: list[Finding]
    notes: list[str]
    off_log_axes: int
    settings: list[tuple[str, str]]
    ranges: TextTable | None
    numbers: TextTable
    statuses: TextTable


@dataclass(frozen=True)
class PageSection:
    """One figure on the page. A diagram has no `study`. `links` lead to its files, by their suffix."""

    name: str
    title: str
    description: str | None
    captions: list[str]
    png: str
    links: dict[str, str]
    study: StudyDetails | None = None


def write(results: Results) -> None:
    """Write the report of the last run and, if it checks the paper's claims, their table."""
    index = read_index(results)
    summaries = {study: _in_plain_text(stored.load(results, study)) for study in index.studies}
    outcomes = check.check(results, summaries) if index.claims else []
    if outcomes:
        formats.write_bytes(results.export("claims", ".csv"), exports.csv(check.table(outcomes)), results.scratch)
    totals = {study: sum(sections.statuses(summary).values(), Counter[str]()) for study, summary in summaries.items()}
    parts = {
        name: _study(results, name, summary, index.study_headings.get(name, Heading()))
        for name, summary in summaries.items()
    }
    parts |= {name: _diagram(results, name, _DIAGRAMS[kind]) for name, kind in index.diagrams.items()}
    order = reading_order(index.studies, index.diagrams)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    page = environment.from_string(files(__package__).joinpath("page.html").read_text("utf-8")).render(
        index=index,
        title=index.heading.title or f"Report of {index.config_name}",
        scope=scope.sentence(list(summaries.values())),
        algorithms=scope.algorithms(list(summaries.values())),
        headlines=findings.headlines(one for part in parts.values() if part.study for one in part.study.findings),
        command=f"igs run {shlex.quote(index.config_name)}",
        audit=f"igs audit {shlex.quote(results.root.name)}",
        figures=[parts[name] for name in order],
        figure_numbers={name: number for number, name in enumerate(order, 1)},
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


def _study(results: Results, name: str, summary: stored.Summary, heading: Heading) -> PageSection:
    shown, scores = summary.presentation, Scores.of(summary, StudyRows(results, name))
    counts = {scores.labels[algorithm]: count for algorithm, count in sections.statuses(summary).items()}
    details = StudyDetails(
        findings=findings.findings(scores),
        notes=captions.notes(summary),
        off_log_axes=view.off_log_axes(chart_of(summary)) if "log" in (shown.x_scale, shown.y_scale) else 0,
        settings=settings(summary),
        ranges=overview.ranges(scores),
        numbers=sections.numbers(summary),
        statuses=sections.status_table(counts, "Algorithm"),
    )
    return PageSection(
        name=name,
        title=heading.title or shown.title or KINDS[summary.manifest.kind].heading(summary),
        description=heading.description,
        captions=list(filter(None, [shown.caption, captions.caption(summary)])),
        png=_png(results, name),
        links=_links(results, [results.figure(name), *(results.export(name, end) for end in (".csv", ".mat", ".tex"))])
        | {"LaTeX table": _link(results, results.export(name, table_suffix(read_index(results).studies)))},
        study=details,
    )


def _diagram(results: Results, name: str, heading: Heading) -> PageSection:
    links = _links(results, [results.figure(name)])
    return PageSection(name, str(heading.title), None, [str(heading.description)], _png(results, name), links)


def _png(results: Results, name: str) -> str:
    picture = results.figure(name, ".png")
    if not picture.is_file():
        raise formats.DamagedError(picture, "the file is missing")
    return base64.b64encode(picture.read_bytes()).decode()


def _links(results: Results, paths: list[Path]) -> dict[str, str]:
    return {path.suffix: _link(results, path) for path in paths}


def _link(results: Results, path: Path) -> str:
    return quote(path.relative_to(results.root).as_posix())
