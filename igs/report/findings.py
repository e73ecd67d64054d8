"""What the rows of a study show. Each rule looks for one kind of finding, and stays silent if there is none."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import ceil

import numpy as np

from igs.figures.wording import percent, size, whole_set
from igs.report import conditions
from igs.report.finding import TIE, Finding, Topic, both_values, case_of_largest, comparison
from igs.report.scores import Case, Scores

_MOST_HEADLINES = 6
_PERCENTAGE = re.compile(r"(up to )?[\d.,]+%")


def findings(scores: Scores) -> list[Finding]:
    """All findings of one study."""
    found = [*_missed_rates(scores), *_time(scores)]
    if scores.better:
        for rule in (
            _own_algorithms,
            _gains,
            _decoding,
            _gain_with_splitting,
            _taking_turns,
            _loss,
            _near_the_reference,
        ):
            found += rule(scores)
    if all(finding.topic in (Topic.MISSED_RATES, Topic.TIME) for finding in found):
        found += [*_difference(scores)] or _values(scores)
    return sorted(found, key=lambda finding: finding.topic)


def headlines(found: Iterable[Finding]) -> list[Finding]:
    """The few that a report opens with: the best example of each topic, and then the next best.

    Of statements that differ only in their percentage, the best stands for all. "Up to 81%" beside "up to 265%"
    would read as a contradiction.
    """
    distinct: dict[str, Finding] = {}
    for finding in sorted(found, key=lambda one: (one.is_clear, one.is_mean, one.extent), reverse=True):
        distinct.setdefault(_PERCENTAGE.sub("", finding.statement), finding)
    by_topic = [[finding for finding in distinct.values() if finding.topic == topic] for topic in Topic]
    rounds = [(place, finding) for examples in by_topic for place, finding in enumerate(examples)]
    chosen = sorted(rounds, key=lambda pair: pair[0])[:_MOST_HEADLINES]
    return sorted((finding for _, finding in chosen), key=lambda finding: finding.topic)


def _own_algorithms(scores: Scores) -> Iterator[Finding]:
    """A user's algorithm against the baseline and against the reference."""
    topics = {
        scores.baseline: Topic.OWN_AGAINST_BASELINE,
        scores.summary.manifest.reference: Topic.OWN_AGAINST_REFERENCE,
    }
    for name in (name for name in scores.labels if not scores.algorithm(name).solver.built_in):
        for other, topic in topics.items():
            if other and other != name and len(differences := scores.percent(name, other)):
                yield comparison(scores, topic, name, other, differences, differences.abs())


def _gains(scores: Scores) -> Iterator[Finding]:
    """The best built-in algorithm against the baseline, with the same receivers and limits on time sharing."""
    if scores.algorithm(scores.baseline).scope.splits:
        return
    ideal = np.array([conditions.is_ideal(scores.point(case)) for case in range(len(scores.cases))])
    if scores.algorithm(scores.baseline).scope.shares_time:
        yield from _gain(scores, Topic.GAIN_WITH_TIME_SHARING, "With time sharing, ", np.ones_like(ideal))
    else:
        opening = (
            "Without additive distortion, "
            if conditions.has_imbalance(scores.summary.manifest)
            else "With ideal devices, "
        )
        yield from _gain(scores, Topic.GAIN_WITH_IDEAL_DEVICES, opening, ideal)
        yield from _gain(scores, Topic.GAIN_UNDER_DISTORTION, "Under distortion, ", ~ideal)


def _gain(scores: Scores, topic: Topic, opening: str, cases: np.ndarray) -> Iterator[Finding]:
    baseline, gains = scores.baseline, {}
    for name in scores.built_in(shares_time=scores.algorithm(baseline).scope.shares_time):
        differences = scores.percent(name, baseline)
        if name != baseline and cases[differences.index].any():
            gains[name] = scores.better * differences[cases[differences.index]]
    if gains:
        most = max(gain.mean() for gain in gains.values())
        tied = [name for name in gains if gains[name].mean() > most - TIE]
        best = max(tied, key=lambda name: (not scores.is_proper(name), scores.certifies(name)))
        interest = gains[best] if gains[best].max() >= TIE else -gains[best]
        finding = comparison(scores, topic, best, baseline, scores.better * gains[best], interest)
        yield replace(finding, statement=opening + finding.statement)


def _decoding(scores: Scores) -> Iterator[Finding]:
    """Rate splitting with the plainest signals, against the best design that treats interference as noise."""
    plain, splitters = (scores.built_in(shares_time=False, splits=flag) for flag in (False, True))
    if plain and splitters:
        name, rival = scores.best_of(list(filter(scores.is_proper, splitters)) or splitters), scores.best_of(plain)
        if len(differences := scores.percent(name, rival)):
            yield comparison(scores, Topic.DECODING, name, rival, differences, differences.abs())


def _gain_with_splitting(scores: Scores) -> Iterator[Finding]:
    """Improper against proper signals, when both split rates. What lies above the proper bound is a proved gain."""
    splitters = scores.built_in(shares_time=False, splits=True)
    groups = [[name for name in splitters if scores.is_proper(name) == flag] for flag in (False, True)]
    if not all(groups):
        return
    improper, proper = map(scores.best_of, groups)
    if not len(differences := scores.percent(improper, proper)):
        return
    gains = scores.better * differences
    finding = comparison(scores, Topic.GAIN_WITH_RATE_SPLITTING, improper, proper, differences, gains)
    case, ours, theirs = case_of_largest(gains), scores.labels[improper], scores.labels[proper]
    proved = 100 * (scores.values[improper] / scores.bounds(proper) - 1)[case]
    detail = finding.detail
    if gains[case] >= TIE and proved > 0:
        detail += f" At the largest gain, {ours} is {percent(proved)} above the proved bound of {theirs},"
        detail += " so that much is proved on these channels."
    elif gains[case] >= TIE:
        detail += " Where the gain is largest, none of it is proved."
    yield replace(finding, statement=f"With rate splitting, {finding.statement}", detail=detail)


def _taking_turns(scores: Scores) -> Iterator[Finding]:
    """The simplest schedule that beats the best single design somewhere, or else the best schedule."""
    singles, schedules = (scores.built_in(shares_time=flag) for flag in (False, True))
    if not (singles and schedules):
        return
    single = scores.best_of(singles)
    differences = {name: found for name in schedules if len(found := scores.percent(name, single))}
    if not differences:
        return
    weakest_first = sorted(differences, key=lambda name: scores.better * differences[name].mean())
    winners = [name for name in weakest_first if (scores.better * differences[name]).max() >= TIE]
    name = winners[0] if winners else weakest_first[-1]
    gains = scores.better * differences[name]
    finding = comparison(scores, Topic.TAKING_TURNS, name, single, differences[name], gains if winners else -gains)
    if winners and finding.is_clear:
        what = f"the optimum {scores.without_sharing}" if scores.is_proved_optimum(single) else "a single design"
        finding = replace(finding, statement=f"Taking turns beats {what}: {finding.statement}")
    yield finding


def _loss(scores: Scores) -> Iterator[Finding]:
    """The algorithm with improper signals that falls furthest behind a baseline with proper ones."""
    baseline = scores.algorithm(scores.baseline)
    if not baseline.scope.proper or baseline.scope.splits:
        return
    rivals = [name for name in scores.built_in(shares_time=baseline.scope.shares_time) if not scores.is_proper(name)]
    losses = {name: -scores.better * found for name in rivals if len(found := scores.percent(name, baseline.name))}
    if losses and losses[worst := max(losses, key=lambda name: losses[name].max())].max() >= TIE:
        differences = -scores.better * losses[worst]
        finding = comparison(scores, Topic.LOSS, worst, baseline.name, differences, losses[worst])
        if finding.is_clear:
            yield replace(finding, statement=f"Improper signals can also lose: {finding.statement}")


def _near_the_reference(scores: Scores) -> Iterator[Finding]:
    """Of the algorithms with improper signals and no proof, the one that stays nearest to the reference."""
    summary, reference, count = scores.summary, scores.summary.manifest.reference, len(scores.cases)
    if not reference or not scores.are_optimised or reference in summary.manifest.splitters:
        return
    if scores.algorithm(reference).scope.shares_time:
        return
    rivals = [name for name in scores.built_in(shares_time=False) if name not in (reference, scores.baseline)]
    rivals = [name for name in rivals if not scores.certifies(name) and not scores.is_proper(name)]
    shortfalls = {name: -scores.better * scores.percent(name, reference) for name in rivals}
    shortfalls = {name: found for name, found in shortfalls.items() if len(found) == count}
    if not shortfalls:
        return
    name = min(shortfalls, key=lambda name: shortfalls[name].max())
    case, most = case_of_largest(shortfalls[name]), max(ceil(round(10 * shortfalls[name].max(), 6)) / 10, TIE)
    proved = f", the proved optimum {scores.without_sharing}," if scores.is_proved_optimum(reference) else ""
    statement = f"{scores.labels[name]} falls short of {scores.labels[reference]}{proved} "
    statement += f"by at most {most:g}% in {scores.words}."
    detail = [f"That is the largest shortfall in this study's {count:,} settings."] if count > 1 else []
    if scores.are_means and summary.manifest.realizations > 1:
        widest = summary.table.loc[summary.table["algorithm"] == name, "gap_max"].max()
        detail += [f"The largest on a single channel is {scores.amount(widest)}."] if widest > 0 else []
    # The worst case of all studies is the fair example.
    yield Finding.at(scores, case, Topic.NEAR_THE_REFERENCE, statement, " ".join(detail), extent=most)


def _missed_rates(scores: Scores) -> Iterator[Finding]:
    """The setting at which the minimum rates are missed most often."""
    if not scores.are_means:
        return
    table = scores.summary.table.drop_duplicates(["point", "algorithm"])
    missed = table.assign(missed=table[["share_infeasible", "share_not_found", "share_outage"]].sum(axis=1))
    shares = missed.pivot(index="point", columns="algorithm", values="missed").reset_index(drop=True)
    if shares.to_numpy().max() > 0:
        case = int(shares.max(axis=1).to_numpy().argmax())
        (worst, worst_share), *others = shares.iloc[case].sort_values(ascending=False, kind="stable").items()
        statement = (
            f"{scores.labels[str(worst)]} misses the minimum rates "
            f"on up to {percent(100 * worst_share)} of the channels."
        )
        listed = [f"{scores.labels[str(name)]} on {percent(100 * share)}" for name, share in others]
        detail = f"At the same setting, they are missed by {conditions.in_a_row(listed)}." if listed else ""
        finding = Finding.at(scores, case, Topic.MISSED_RATES, statement, detail, extent=worst_share)
        yield replace(finding, channels=whole_set(scores.summary.manifest))


def _time(scores: Scores) -> Iterator[Finding]:
    """The quickest and the slowest algorithm of a runtime study, at the setting where the slowest takes longest."""
    if scores.summary.manifest.kind != "runtime" or len(scores.labels) < 2:
        return
    times = 1e3 * scores.summary.table.pivot(index="point", columns="algorithm", values="seconds")
    if not np.isfinite(times.to_numpy()).all():  # an outside program need not report its time
        return
    case = int(times.max(axis=1).to_numpy().argmax())
    row = times.iloc[case]
    quick, slow = (
        f"{size(row[str(name)])} ms with {scores.labels[str(name)]}" for name in (row.idxmin(), row.idxmax())
    )
    detail = "These are means without start-up, on the machine that solved them."
    yield Finding.at(scores, case, Topic.TIME, f"One solve takes from {quick} to {slow}.", detail)


def _difference(scores: Scores) -> Iterator[Finding]:
    """Where no side is known to be better, or a percentage has no meaning: the largest difference from the baseline."""
    table = scores.summary.table
    if "gain" not in table:
        return
    rows = table[np.isfinite(table["gain"]) & (table["gain"].abs() > TIE / 100 * table["mean"].abs())]
    if rows.empty:
        return
    row = rows.iloc[int(rows["gain"].abs().argmax())]
    case, low, high = scores.cases.index(Case(row["point"])), row["gain_ci_low"], row["gain_ci_high"]
    ours, theirs, is_clear = scores.labels[row["algorithm"]], scores.labels[scores.baseline], not low <= 0 <= high
    amount = f"{'up to ' if len(scores.cases) > 1 else ''}{scores.amount(abs(row['gain']))}"
    statement = f"{ours} is {amount} {'above' if row['gain'] > 0 else 'below'} {theirs} in {scores.words}"
    statement += "." if is_clear else ", but this may be chance."
    detail = both_values(scores, row["algorithm"], scores.baseline, case, [size(low), size(high)] if low < high else [])
    yield Finding.at(scores, case, Topic.DIFFERENCE, statement, detail, is_clear=is_clear)


def _values(scores: Scores) -> Iterator[Finding]:
    """Where nothing can be compared: the range of the values."""
    values, labels = scores.values.to_numpy(), list(scores.labels.values())
    if not np.isfinite(values).any():
        return
    low_case, high_case = int(np.nanargmin(values)) // len(labels), int(np.nanargmax(values)) // len(labels)
    lowest, highest = (
        conditions.in_a_row([label for label, value in zip(labels, values[case], strict=True) if value == end])
        for case, end in ((low_case, np.nanmin(values)), (high_case, np.nanmax(values)))
    )
    low, high = scores.amount(np.nanmin(values)), scores.amount(np.nanmax(values))
    statement, detail = f"The {scores.words} is {high}.", ""
    if low != high:
        place = f" at {scores.place(low_case)}" if scores.place(low_case) else ""
        statement = f"The highest {scores.words} is {high}, with {highest}."
        detail = f"The lowest is {low}, with {lowest}{place}."
    yield Finding.at(scores, high_case, Topic.VALUES, statement, detail)
