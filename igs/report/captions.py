"""How to read a study's figure. A caption claims only what was proved, for the problem that was solved."""

from collections import Counter
from collections.abc import Iterator
from math import isnan, nan

import numpy as np

from igs.algorithms.bound import Scope
from igs.algorithms.status import Status
from igs.figures import style
from igs.kinds import KINDS
from igs.objectives import MAX_MIN
from igs.outputs.chart import chart_of
from igs.report import conditions
from igs.report.sections import statuses
from igs.report.settings import PROFILES
from igs.summary.metrics import has_equal_weights, is_optimised, metric_of
from igs.summary.proofs import open_gaps
from igs.summary.stored import Summary
from igs.wording import counted

# A status, what it says, and the option that sets its limit.
_LIMITS = (
    (Status.ITERATION_LIMIT, "stopped at its iteration limit", "max_iterations"),
    (Status.NODE_LIMIT, "stopped at its node limit", "max_nodes"),
    (Status.SOLVER_FAILED, "met a solver failure, and kept its best design,", ""),
)


def caption(summary: Summary) -> str:
    """How to read the figure. It follows the user's own caption, if there is one."""
    parts = [*KINDS[summary.manifest.kind].caption(summary), _fixed(summary), *_drawing(summary), *_problem(summary)]
    return " ".join(filter(None, [*parts, *_channels_compared(summary)]))


def notes(summary: Summary) -> list[str]:
    """What each algorithm's curve is and is not: its proofs, its limits and its failures."""
    counts, found = statuses(summary), []
    for name, label in style.labels(summary).items():
        parts = [*_proof(summary, name, label, counts[name]), *_limits(summary, name, label, counts[name])]
        parts += [*_left_out(summary, name), *_feasibility(summary, name, label, counts[name])]
        if summary.methods[name] == "i-igs":
            parts.append(f"{label} rests on our reconstruction of an algorithm that the paper compares with.")
        parts += _own_code(summary, name, label)
        found.append(" ".join(parts))
    return list(filter(None, found))


def _own_code(summary: Summary, name: str, label: str) -> Iterator[str]:
    """What follows from a user's own algorithm or objective."""
    algorithm, rows = summary.manifest.algorithm(name), summary.table[summary.table["algorithm"] == name]
    if algorithm.own_rates:
        yield f"{label} is your reference curve: its rates are stored as your function gave them, and are not checked."
    elif not algorithm.solver.built_in:
        yield f"{label} is your own algorithm: igs scores its designs, and does not know what it optimises."
    elif summary.manifest.grid[0].objective.functions:
        yield f"{label} is a local optimum of your objective, and has no bound."
    if "n_minus_inf" in rows and (count := int(rows.drop_duplicates("point")["n_minus_inf"].sum())):
        yield f"Its objective is −∞ on {counted(count, 'problem')}, which count in every statistic."


def _fixed(summary: Summary) -> str:
    manifest = summary.manifest
    parts = conditions.problem(
        manifest, manifest.grid[0], [axis for axis in manifest.axes if axis not in summary.varying]
    )
    last = manifest.grid[-1]  # it has the most distortion
    links = (last.distortion.variance, last.distortion.complementary) if last.distortion else ()
    uneven = any(len(np.unique(values)) > 1 for values in (last.power, *links))
    sentences = [f"Fixed: {', '.join(parts)}." if parts else ""]
    distorted = [point for point in manifest.grid if not conditions.is_ideal(point)]
    if distorted and "hwd_variance" in summary.varying:
        variances = sorted({point["hwd_variance"] for point in distorted})
        ends = " to ".join(dict.fromkeys(f"{variance:.5g}" for variance in (variances[0], variances[-1])))
        sentences.append(f"A distortion of σ²_η = {ends} is an EVM of {conditions.evm(*distorted)}.")
    if last.shared_power:
        sentences.append("The SNR is the budget of all users together over the noise power.")
    sentences.append("Users or links differ, as the settings show." if uneven else "")
    return " ".join(filter(None, sentences))


def _drawing(summary: Summary) -> Iterator[str]:
    """What is drawn and has no entry in the legend."""
    chart, labels = chart_of(summary), style.labels(summary)
    forms = {one.form for one in chart.curves if one.interval is not None and np.isfinite(one.interval).any()}
    if chart.bands and forms:
        shapes = "Vertical bars" if forms == {"point"} else "Shaded bands"
        yield f"{shapes} are 95% confidence intervals."
    levels = [one for one in chart.curves if one.form == "level" and not one.is_bound]
    if (optimum := style.optimum(summary)) and levels and any(one.form == "point" for one in chart.curves):
        yield f"The horizontal line marks the value of {labels[optimum]}."
    if any(panel.y_label for panel in chart.panels):
        yield "Every second panel shows the share of channels on which an algorithm does not reach the minimum rates."
    if hidden := [labels[name] for name in summary.presentation.hide]:
        yield f"In the tables, but not drawn: {', '.join(hidden)}."


def _problem(summary: Summary) -> Iterator[str]:
    manifest, objective = summary.manifest, summary.manifest.grid[0].objective
    errors, inputs = ({point[axis] for point in manifest.grid} for axis in ("csi_error", "constellation"))
    yield from _receivers(summary)
    yield from _profiles(summary)
    if errors != {0}:
        yield "Each design is made for an estimate of the channel, and scored on the true one."
    if inputs != {"gaussian"}:
        yield "Each design is made for Gaussian inputs, and scored with the input that is named."
    if conditions.has_imbalance(manifest):
        yield "Each design ignores the I/Q imbalance, and is scored with it."
    if any(point.rescored for point in manifest.grid):
        yield "No bound holds for a design that is scored on another problem, and such a curve is not proved best."
    elif not summary.shows_what_was_optimised:
        verb, metric = "maximise" if objective.maximised else "minimise", metric_of(manifest).words
        if all(algorithm.solver.built_in for algorithm in manifest.algorithms):
            yield f"The algorithms {verb} the {conditions.objective(manifest)}. The {metric} was not optimised, so"
            yield "nothing bounds it, and no curve here is its best value."
        elif any(algorithm.solver.built_in for algorithm in manifest.algorithms):
            yield f"The built-in algorithms {verb} the {conditions.objective(manifest)}, so nothing bounds"
            yield f"the {metric}."
    if "gain" in summary.presentation.show and not objective.maximised and is_optimised(manifest):
        yield "A negative gain is a saving."


def _profiles(summary: Summary) -> Iterator[str]:
    """A warning that the curves come from two objectives. A region's boundary is the same for both."""
    manifest, point, labels = summary.manifest, summary.manifest.grid[0], style.labels(summary)
    if point.objective != MAX_MIN or has_equal_weights(point) or manifest.kind == "region":
        return
    built_in = [name for name in labels if manifest.algorithm(name).solver.built_in]
    on_rates = [labels[name] for name in built_in if manifest.algorithm(name).profile(point) == "rate"]
    if 0 < len(on_rates) < len(built_in):
        yield "The curves come from two different objectives: the weights are on the rates for"
        yield f"{conditions.in_a_row(on_rates)}, and on E − 1 for the others. {conditions.ONE_PROFILE}"


def _receivers(summary: Summary) -> Iterator[str]:
    """What the receivers do about interference. Of a user's own algorithm, only its rows tell."""
    manifest, labels = summary.manifest, style.labels(summary)
    splitters = [labels[name] for name in labels if name in manifest.splitters]
    others = [name for name in labels if manifest.algorithm(name).solver.built_in and name not in manifest.splitters]
    if splitters:
        yield f"With {conditions.in_a_row(splitters)}, the receivers decode a part of the interference."
    if len(others) == len(labels):
        yield "Receivers treat interference as noise."
    elif others:
        yield f"With {conditions.in_a_row([labels[name] for name in others])}, receivers treat interference as noise."


def _proof(summary: Summary, name: str, label: str, counts: Counter[str]) -> Iterator[str]:
    """What one algorithm's curve is, and is not."""
    manifest, method = summary.manifest, summary.manifest.algorithm(name).solver
    everywhere = [manifest.algorithm(name, point) for point in range(len(manifest.grid))]
    sharing = conditions.time_sharing(everywhere)
    rescored = any(point.rescored for point in manifest.grid)
    if conditions.bounds_capacity(manifest, name):
        yield f"{label} is a local optimum. Its bound is one on the capacity: no code exceeds it, but the best code"
        yield "may be far below it."
    if rescored or not manifest.certifies(name):
        if everywhere[0].scope.shares_time or method.certifies:
            yield f"{label} works {sharing}."
        if method.certifies and not rescored:
            yield "Its proof covers max-min and the sum rate with one antenna and separate budgets, and nothing else."
        if name == manifest.reference and not rescored:
            yield f"The reference, {label}, has no proof that it is best."
        return
    objective, tolerance = manifest.grid[0].objective, max(one.options["tolerance"] for one in everywhere)
    claim = f"optimum of the {conditions.objective(manifest)}{_signals(everywhere[0].scope)}"
    if manifest.splitters:
        claim += f", {conditions.receivers(everywhere[0])}"
    if objective == MAX_MIN and not has_equal_weights(manifest.grid[0]):  # there the two profiles differ
        claim += f" ({PROFILES[everywhere[0].profile(manifest.grid[0])]})"
    if not (wide := counts.total() - counts[Status.CONVERGED] - counts[Status.INFEASIBLE]):
        within = f"to {100 * tolerance:g}%" if objective.relative_tolerance else f"to {tolerance:g} {objective.unit}"
        each = " at each channel and weight" if "rate_1_ci_low" in summary.table else ""
        yield f"{label} is the certified {claim}, {sharing}, {within}{each}."
        return
    gap, means = open_gaps(summary).get(name, nan), " in the mean" if manifest.realizations > 1 else ""
    width = "" if isnan(gap) else f", which are up to {gap:.3g} apart{means}"
    yield f"{label} is the best design that a search found, and its proof stayed open on {wide:,} of"
    yield f"{counts.total():,} problems. So the {claim}, {sharing}, lies between it and its bound{width}."


def _limits(summary: Summary, name: str, label: str, counts: Counter[str]) -> Iterator[str]:
    algorithm = summary.manifest.algorithm(name)
    for status, words, option in _LIMITS:
        if counts[status]:
            fixed = algorithm.solver.built_in and option in algorithm.options and option not in summary.varying
            limit = f" of {algorithm.options[option]:,}" if fixed else ""
            yield f"{label} {words}{limit} in {_share(counts[status], counts.total())} of its solves."


def _left_out(summary: Summary, name: str) -> Iterator[str]:
    """Why an algorithm has no curve in a figure of gaps or of gains."""
    manifest, labels, rows = summary.manifest, style.labels(summary), summary.table[summary.table["algorithm"] == name]
    if "n_minus_inf" in rows:  # a user's objective has no weights
        return
    reason = "weighs the users in another way"
    if manifest.kind == "gap":
        column, words = "gap", f"gap to {labels[manifest.reference or '']}"
        reason += ", decodes interference, or may share the time more freely"
    elif "gain" in summary.presentation.show:
        column, words = "gain", f"gain over {labels[manifest.baseline or '']}"
    else:
        return
    if (rows[column].isna() & (rows["n"] > 0)).any():
        yield f"{labels[name]} has no {words} where it {reason}."


def _channels_compared(summary: Summary) -> Iterator[str]:
    if "n" in summary.table and summary.table["n"].min() < summary.manifest.realizations:
        what = {"cdf": "distributions", "gap": "gaps"}.get(summary.manifest.kind, "means")
        yield f"At each point, {what} are compared only over the channels on which every algorithm is feasible."


def _feasibility(summary: Summary, name: str, label: str, counts: Counter[str]) -> Iterator[str]:
    rows = summary.table[summary.table["algorithm"] == name].drop_duplicates("point")
    inputs = " for Gaussian inputs" if any(point.rescored for point in summary.manifest.grid) else ""
    found = {
        f"are proved infeasible{inputs}": counts[Status.INFEASIBLE],
        "got no design that reaches the minimum rates": counts[Status.NOT_FOUND],
        "miss the minimum rates when scored (outage)": int(rows["n_outage"].sum()) if "n_outage" in rows else 0,
    }
    if clauses := [f"{_share(number, counts.total())} {words}" for words, number in found.items() if number]:
        yield f"Of {label}'s problems, {' and '.join(clauses)}."


def _share(count: int, total: int) -> str:
    percent = 100 * count / total
    return f"{percent:.0f}%" if 1 <= percent <= 99 or count == total else f"{count:,} of {total:,}"


def _signals(scope: Scope) -> str:
    if scope.proper_users:
        return f" with a proper signal from {conditions.users_in_words(scope.proper_users)}"
    return " for proper signals" if scope.proper else ""
