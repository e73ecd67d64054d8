"""What a study found, in a sentence and a small table. Both say only what the study's summary holds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from igs.figures import style
from igs.report.sections import Table
from igs.summary.metrics import has_equal_weights, is_optimised, metric_of, objective_metric
from igs.summary.stored import Summary

_RATES = ("symmetric_rate", "sum_rate")  # more is better, whatever was optimised
_SHOWN_PERCENT = 0.05  # less rounds to zero
_ROUNDING = 1e-5  # a smaller relative difference is a tie: solvers stop at about that accuracy


Ranges = dict[str, str]  # by algorithm


@dataclass(frozen=True)
class Findings:
    """The table has a row for each algorithm, and a column for each comparison that the summary allows."""

    sentence: str
    table: Table | None


def findings(summary: Summary) -> Findings:
    """They follow the summary's columns, so a new kind of study gets those that fit it."""
    table, labels, sentence = summary.table, style.labels(summary), ""
    columns: dict[str, Ranges] = {}
    if "mean" in table:
        sentence, columns = _of_means(summary, table.drop_duplicates(["point", "algorithm"]))
    elif "final_objective" in table:
        final = table.assign(objective=table["final_objective"])
        sentence, columns = _of_objectives(summary, final, ["point"], "final objective")
    elif {"alpha_1", "objective"} <= set(table):
        sentence, columns = _of_objectives(summary, table[~table["time_sharing"]], ["point", "alpha_1"], "objective")
    columns = {words: ranges for words, ranges in columns.items() if ranges}
    if not columns:
        reason = ": no channel has a design from every algorithm" if "n" in table and not table["n"].any() else ""
        return Findings(f"There is no value to compare{reason}.", None)
    rows = [[label, *(ranges.get(name, "–") for ranges in columns.values())] for name, label in labels.items()]
    return Findings(sentence, Table(["Algorithm", *columns], rows, 1))


def _of_means(summary: Summary, rows: pd.DataFrame) -> tuple[str, dict[str, Ranges]]:
    manifest, labels = summary.manifest, style.labels(summary)
    metric, objective = metric_of(manifest), objective_metric(manifest)

    def column(name: str, without: str | None = None) -> pd.DataFrame:
        return rows.pivot(index="point", columns="algorithm", values=name)[[one for one in labels if one != without]]

    found = {_with_unit(f"Mean {metric.words}", metric.unit): _ranges(column("mean"))}
    if baseline := manifest.baseline:
        found[f"Relative to {labels[baseline]}"] = _ranges(column("gain_percent", baseline), percent=True)
        unclear = ((column("gain_ci_low", baseline) <= 0) & (column("gain_ci_high", baseline) >= 0)).sum()
        counts = {str(name): f"at {_share(count, len(manifest.grid))}" for name, count in unclear.items() if count}
        found[f"Not told apart from {labels[baseline]} (95%)"] = counts
    if reference := manifest.reference:
        head = _with_unit(f"Mean gap to {labels[reference]}", objective.unit)
        found[head] = _ranges(column("gap", reference))
    if manifest.kind == "runtime":
        found["Time for one solve (ms)"] = _ranges(1e3 * column("seconds"))
    leaders, sentence = _leaders(summary, column("mean"), metric.words)
    if baseline and len(leaders) == 1 and (gain := found[f"Relative to {labels[baseline]}"].get(leaders[0])):
        sentence += f" Relative to {labels[baseline]}, its mean is at {gain}."
    if sentence and not (summary.shows_what_was_optimised and is_optimised(manifest)):
        sentence += " The algorithms did not optimise what is scored here."
    return sentence, found


def _leaders(summary: Summary, means: pd.DataFrame, words: str) -> tuple[list[str], str]:
    """Who is alone in front most often, and a sentence on it. A reference that is the yardstick does not compete."""
    manifest, labels, yardstick = summary.manifest, style.labels(summary), style.yardstick(summary)
    goals = {manifest.algorithm(name).objective(manifest.grid[0]) for name in labels}
    means = means.drop(columns=yardstick or [])
    comparable = len(goals) == 1 or manifest.metric != "objective" or has_equal_weights(manifest.grid[0])
    if len(means.columns) < 2 or not (is_optimised(manifest) or manifest.metric in _RATES) or not comparable:
        return [], ""
    highest = manifest.metric in _RATES or manifest.grid[0].objective.maximised
    scores = means.dropna() * (1 if highest else -1)
    best = scores.max(axis=1)
    in_front = scores.ge(best - _ROUNDING * best.abs(), axis=0)
    wins = in_front[in_front.sum(axis=1) == 1].sum()
    if not wins.max():
        return [], ""
    place = f" at {_share(wins.max(), len(means))}" if len(means) > 1 else ""
    names = [str(name) for name in wins.index[wins == wins.max()]]
    who = f"{_in_a_row([labels[name] for name in names])} {'each have' if names[1:] else 'has'}"
    apart = f"Apart from {labels[yardstick]}, " if yardstick else ""
    return names, f"{apart}{who} the {'highest' if highest else 'lowest'} mean {words}{place}."


def _in_a_row(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _share(count: int, settings: int) -> str:
    return "every setting" if count == settings else f"{count:,} of {settings:,} settings"


def _of_objectives(summary: Summary, rows: pd.DataFrame, keys: list[str], words: str) -> tuple[str, dict[str, Ranges]]:
    """Objectives at each setting or weight. Two algorithms are compared only if they optimise the same thing."""
    manifest, labels = summary.manifest, style.labels(summary)
    values = rows.drop_duplicates([*keys, "algorithm"]).pivot(index=keys, columns="algorithm", values="objective")
    goals = {name: manifest.algorithm(name).objective(manifest.grid[0]) for name in labels}
    sentence, found = "", {_with_unit(words.capitalize(), objective_metric(manifest).unit): _ranges(values)}
    for other in filter(None, [manifest.baseline, manifest.reference]):
        alike = [name for name in labels if name != other and goals[name] == goals[other]]
        percent = 100 * (values[alike].div(values[other], axis=0) - 1)
        found[f"Relative to {labels[other]}"] = _ranges(percent, percent=True)
        gains = (percent.where(np.isfinite(percent)) * (1 if goals[other].maximised else -1)).max()
        if other == manifest.baseline and gains.max() >= _SHOWN_PERCENT:
            best = f"{gains.max():,.1f}"
            who = _in_a_row([labels[str(name)] for name, gain in gains.items() if f"{gain:,.1f}" == best])
            sentence = f"The largest improvement on {labels[other]} in the {words} is {best}%, by {who}."
    return sentence, found


def _ranges(values: pd.DataFrame, *, percent: bool = False) -> Ranges:
    """The least and the largest value of each column that has any."""
    found = {}
    for name, column in values.items():
        if len(finite := column[np.isfinite(column)]):
            ends = [_percent(end) if percent else _size(end) for end in (finite.min(), finite.max())]
            found[str(name)] = " to ".join(dict.fromkeys(ends)).replace("-", "−")
    return found


def _percent(value: float) -> str:
    return f"{value:+,.1f}%" if abs(value) >= _SHOWN_PERCENT else "0.0%"


def _size(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:#.3g}".rstrip(".") if value else "0"


def _with_unit(words: str, unit: str) -> str:
    return f"{words} ({unit})" if unit else words
