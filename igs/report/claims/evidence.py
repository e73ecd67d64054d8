"""How measured numbers become a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, isnan

from igs.summary.statistics import Estimate

HOLDS = "holds"
FAILS = "does not hold"
UNDECIDED = "cannot be told at this sample size"
NOT_CHECKED = "not checked"


class Absent(Exception):
    """The results lack what a claim is about. The message says what."""


@dataclass(frozen=True)
class Range:
    """The open range of values that meet a condition."""

    low: float
    high: float

    def __str__(self) -> str:
        if self.high == inf:
            return f"above {self.low:g}"
        return f"below {self.high:g}" if self.low == -inf else f"{self.low:g} to {self.high:g}"


@dataclass(frozen=True)
class Condition:
    """One measured quantity, and the range in which a claim needs it. `about` is an algorithm that it judges alone."""

    quantity: str
    setting: str
    unit: str
    estimate: Estimate
    needed: Range
    about: str = ""


@dataclass(frozen=True)
class CheckedCondition:
    """A condition with its interval and its own verdict."""

    condition: Condition
    low: float
    high: float
    verdict: str


def weigh(conditions: Sequence[Condition]) -> list[CheckedCondition]:
    """Judge a claim's conditions on intervals that hold jointly with 95% confidence (Bonferroni).

    With plain 95% intervals, a claim of many conditions would be refuted by chance too often.
    """
    findings = []
    for condition in conditions:
        low, high = condition.estimate.interval(confidence=1 - 0.05 / len(conditions))
        findings.append(CheckedCondition(condition, low, high, _judge(low, high, condition.needed)))
    return findings


def overall(findings: Sequence[CheckedCondition]) -> str:
    """One failed condition refutes a claim; it holds only if all of them do."""
    verdicts = {finding.verdict for finding in findings}
    return FAILS if FAILS in verdicts else UNDECIDED if UNDECIDED in verdicts else HOLDS


def _judge(low: float, high: float, needed: Range) -> str:
    if isnan(low) or isnan(high):
        return UNDECIDED
    if needed.low < low and high < needed.high:
        return HOLDS
    return FAILS if high <= needed.low or low >= needed.high else UNDECIDED
