"""Applies every rule to a results folder."""

from collections.abc import Collection
from dataclasses import dataclass, field

import pandas as pd

from igs.report.claims.averages import Averages
from igs.report.claims.evidence import NOT_CHECKED, Absent, CheckedCondition, overall, weigh
from igs.report.claims.regions import Regions
from igs.report.claims.rules import CLAIMS, Claim
from igs.store.layout import Results
from igs.summary.study_rows import StudyRows

RECONSTRUCTION = "Our I-IGS is a reconstruction, so this verdict need not carry over to the original algorithm."


@dataclass(frozen=True)
class Ruling:
    """A claim's verdict, with the numbers behind it."""

    claim: Claim
    verdict: str
    note: str
    findings: list[CheckedCondition] = field(default_factory=list)

    @property
    def by_algorithm(self) -> dict[str, str]:
        """A verdict for each algorithm, where the claim is one about each of several."""
        names = dict.fromkeys(finding.condition.about for finding in self.findings if finding.condition.about)
        return {name: overall([one for one in self.findings if one.condition.about == name]) for name in names}


def check(results: Results, studies: Collection[str]) -> list[Ruling]:
    """Judge each claim on the studies of the last run."""
    rows = {study: StudyRows(results, study) for study in {claim.study for claim in CLAIMS} & set(studies)}
    return [_check(claim, rows.get(claim.study)) for claim in CLAIMS]


def table(outcomes: list[Ruling]) -> pd.DataFrame:
    """A row for each condition, and one for a claim that was not checked."""
    records = []
    for outcome in outcomes:
        claim = outcome.claim
        head = {"claim": claim.name, "study": claim.study, "statement": claim.statement, "rule": claim.rule}
        head |= {"verdict": outcome.verdict, "note": outcome.note}
        records += [head | _numbers(finding, outcome) for finding in outcome.findings] or [dict(head)]
    return pd.DataFrame(records)


def _check(claim: Claim, rows: StudyRows | None) -> Ruling:
    try:
        if rows is None:
            raise Absent(f"there is no study {claim.study}")
        conditions = claim.on_averages(Averages(rows, claim.where)) if claim.on_averages else []
        conditions += claim.on_regions(Regions(rows, claim.where)) if claim.on_regions else []
        beside = claim.beside(Regions(rows, claim.where)) if claim.beside else []
    except Absent as absent:
        return Ruling(claim, NOT_CHECKED, f"Not checked, because {absent}.")
    findings = weigh(conditions)
    return Ruling(claim, overall(findings), RECONSTRUCTION if "I-IGS" in claim.rule else "", findings + weigh(beside))


def _numbers(finding: CheckedCondition, outcome: Ruling) -> dict[str, object]:
    condition = finding.condition
    return {
        "quantity": condition.quantity,
        "setting": condition.setting,
        "value": condition.estimate.value,
        "ci_low": finding.low,
        "ci_high": finding.high,
        "unit": condition.unit,
        "needed": str(condition.needed),
        "condition": finding.verdict,
        "algorithm": condition.about,
        "algorithm_verdict": outcome.by_algorithm.get(condition.about, ""),
    }
