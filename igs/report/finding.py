"""One finding, and the words in which a finding compares two algorithms."""

from dataclasses import dataclass
from enum import IntEnum, auto

import pandas as pd

from igs.figures.wording import percent, size
from igs.report import conditions
from igs.report.scores import Scores
from igs.summary.metrics import is_optimised

TIE = 0.1  # percent: a smaller difference is about the solvers' tolerance


class Topic(IntEnum):
    """What a finding is about, in the order of its interest to a reader."""

    OWN_AGAINST_BASELINE = auto()
    OWN_AGAINST_REFERENCE = auto()
    GAIN_WITH_IDEAL_DEVICES = auto()
    GAIN_UNDER_DISTORTION = auto()
    DECODING = auto()
    GAIN_WITH_RATE_SPLITTING = auto()
    TAKING_TURNS = auto()
    GAIN_WITH_TIME_SHARING = auto()
    MISSED_RATES = auto()
    LOSS = auto()
    NEAR_THE_REFERENCE = auto()
    TIME = auto()
    DIFFERENCE = auto()
    VALUES = auto()


@dataclass(frozen=True)
class Finding:
    """A statement with its numbers, and the setting in which it was measured.

    Attributes:
        is_clear: what it states is neither a tie nor within the sampling error.
        is_mean: it is about a mean over channels, and not about one channel.
        extent: of two findings on one topic, the one with the larger extent is the better example.
    """

    topic: Topic
    statement: str
    detail: str
    problem: str
    channels: str
    study: str
    is_clear: bool
    is_mean: bool
    extent: float

    @classmethod
    def at(
        cls,
        scores: Scores,
        case: int,
        topic: Topic,
        statement: str,
        detail: str,
        *,
        extent: float = 0,
        is_clear: bool = True,
    ) -> "Finding":
        """A finding in one case of a study."""
        setting = scores.problem(case), scores.channels(case), scores.summary.manifest.study
        return cls(topic, statement, detail, *setting, is_clear, scores.are_means, extent)


def case_of_largest(values: pd.Series) -> int:
    return int(values.index[int(values.argmax())])


def comparison(
    scores: Scores, topic: Topic, first: str, second: str, differences: pd.Series, interest: pd.Series
) -> Finding:
    """Two algorithms in the case of most `interest`, and at the other end of their `differences`, in percent."""
    case, ours, theirs = case_of_largest(interest), scores.labels[first], scores.labels[second]
    difference, several = float(differences[case]), len(differences) > 1
    pair = scores.algorithm(first), scores.algorithm(second)
    may_share_time = any(one.scope.shares_time or one.own_rates for one in pair)  # nobody knows how own rates arise
    quantity = scores.words if may_share_time else f"{scores.words}, without time sharing"
    detail = _limits(scores, first, second, case)
    if differences.abs().max() < TIE:
        statement = f"{ours} and {theirs} differ by less than {TIE:g}% in {quantity}."
        detail += [f"That holds in each of the {len(differences):,} settings that were compared."] if several else []
        return Finding.at(scores, case, topic, statement, " ".join(detail), is_clear=False)
    low, high = scores.interval(first, second, case)
    is_clear = not low <= 0 <= high
    amount = f"{'up to ' if several else ''}{percent(abs(difference))} {'above' if difference > 0 else 'below'}"
    doubt = "" if is_clear else ", but this may be chance"
    ends = [percent(end, signed=True) for end in (low, high)] if low < high else []
    detail.append(both_values(scores, first, second, case, ends))
    other = case_of_largest(-differences if difference > 0 else differences)
    if abs(differences[other] - difference) >= TIE:
        least = percent(differences[other], signed=True)
        detail.append(f"Over all settings, the difference goes from this to {least} ({scores.place(other)}).")
    statement = f"{ours} is {amount} {theirs} in {quantity}{doubt}."
    return Finding.at(scores, case, topic, statement, " ".join(detail), extent=abs(difference), is_clear=is_clear)


def both_values(scores: Scores, first: str, second: str, case: int, ends: list[str]) -> str:
    """A sentence with two algorithms' values, and with the `ends` of their difference's interval if it has one."""
    ours, theirs = size(scores.values[first][case]), scores.amount(scores.values[second][case])
    interval = f", and the 95% interval of the difference is {' to '.join(ends)}" if ends else ""
    return f"{scores.labels[first]} has {ours} and {scores.labels[second]} has {theirs}{interval}."


def _limits(scores: Scores, first: str, second: str, case: int) -> list[str]:
    """Under which limits two algorithms were compared."""
    manifest, labels, sentences = scores.summary.manifest, scores.labels, []
    pair = [manifest.algorithm(name, scores.cases[case].point) for name in (first, second)]
    if any(algorithm.scope.shares_time for algorithm in pair) and not any(algorithm.own_rates for algorithm in pair):
        ours, theirs = (conditions.time_sharing([algorithm]) for algorithm in pair)
        apart = f"{labels[first]} works {ours}, and {labels[second]} {theirs}."
        sentences.append(f"Both work {ours}." if ours == theirs else apart)
    if any(algorithm.scope.splits for algorithm in pair) and all(algorithm.solver.built_in for algorithm in pair):
        ours, theirs = map(conditions.receivers, pair)
        apart = f"{labels[first]} works {ours}, and {labels[second]} {theirs}."
        sentences.append(f"Both work {ours}." if ours == theirs else apart)
    proper = [labels[one.name] for one in pair if one.scope.proper]
    improper = [labels[one.name] for one in pair if one.solver.built_in and not one.scope.proper]
    if proper and improper:
        sentences.append(f"{improper[0]} may send improper signals, and {proper[0]} only proper ones.")
    elif proper:
        sentences.append("Both send proper signals." if len(proper) == 2 else f"{proper[0]} sends only proper signals.")
    if not scores.weigh_alike(first, second).all():
        sentences.append(
            f"They weigh the users differently, so unequal weights were left out. {conditions.ONE_PROFILE}"
        )
    if scores.point(case).rescored:
        sentences.append("The designs were made for another problem than the one on which they are scored.")
    elif scores.are_means and not is_optimised(manifest):
        sentences.append("This quantity differs from the study's objective.")
    return sentences
