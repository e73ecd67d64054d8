"""How to read a study's figure. A caption claims only what was proved, for the problem that was solved."""

from collections import Counter
from collections.abc import Iterator
from math import isnan, nan

import numpy as np

from igs.algorithms.status import Status
from igs.axes import AXES, decibels
from igs.figures import style
from igs.figures.wording import setting
from igs.kinds import KINDS
from igs.objectives import MAX_MIN
from igs.outputs.chart import chart_of
from igs.report.sections import statuses
from igs.report.settings import PROFILES
from igs.summary.metrics import has_equal_weights, is_optimised, metric_of
from igs.summary.proofs import open_gaps
from igs.summary.stored import Summary

# A status, what it says, and the option that sets its limit.
_LIMITS = (
    (Status.ITERATION_LIMIT, "stopped at its iteration limit", "max_iterations"),
    (Status.NODE_LIMIT, "stopped at its node limit", "max_nodes"),
    (Status.SOLVER_FAILED, "met a solver failure, and kept its best design,", ""),
)
_PARAMETERS = {"min_rates": "least rate = {} bit/s/Hz"}


def caption(summary: Summary) -> str:
    """The sentences that follow the user's own caption, if there is one."""
    labels, counts = style.labels(summary), statuses(summary)
    parts = [*KINDS[summary.manifest.kind].caption(summary), _fixed(summary), *_drawing(summary), *_problem(summary)]
    for name, label in labels.items():
        parts += [*_proof(summary, name, label, counts[name]), *_limits(summary, name, label, counts[name])]
    parts += _left_out(summary, labels)
    parts += _feasibility(summary, labels, counts)
    if "i-igs" in summary.methods.values():
        parts.append("I-IGS is our reconstruction.")
    return " ".join(filter(None, parts))


def _fixed(summary: Summary) -> str:
    manifest, point = summary.manifest, summary.manifest.grid[0]
    usual = [name for name, axis in AXES.items() if not axis.always_stored and point[name] == axis.default]
    axes = [axis for axis in manifest.axes if axis not in (*summary.varying, *usual)]
    parts = ["" if "users" in manifest.axes else f"K = {point.users}", setting(point, axes)]
    if "power_dbm" in manifest.axes:
        parts.append(f"noise power = {_listed([decibels(noise) + 30 for noise in point.noise])} dBm")
    elif set(point.noise) != {1}:
        parts.append(f"noise power = {_listed(point.noise)}")
    if len(set(point.alpha)) > 1:
        parts.append(f"weights = {_listed(point.alpha)}")
    for key, value in point.to_json(brief=True).get("objective", {}).items():
        if key not in ("name", *manifest.axes):
            parts.append(_PARAMETERS.get(key, key.replace("_", " ") + " = {}").format(_listed(value)))
    last = manifest.grid[-1]  # it has the most distortion
    links = (last.distortion.variance, last.distortion.complementary) if last.distortion else (0.0, 0.0)
    uneven = any(len(np.unique(values)) > 1 for values in (last.power, *links))
    if len(phases := np.unique(np.angle(links[1], deg=True).round(6))) == 1 and phases[0]:
        parts.append(f"phase of the distortion = {phases[0]:g}°")
    remark = " Users or links differ, as the settings show." if uneven else ""
    return f"Fixed: {', '.join(filter(None, parts))}.{remark}"


def _drawing(summary: Summary) -> Iterator[str]:
    chart, yardstick = chart_of(summary), style.yardstick(summary)
    curves = [curve for panel in chart.panels for curve in panel.curves]
    if chart.bands and any(curve.interval is not None and np.isfinite(curve.interval).any() for curve in curves):
        yield "Bands and bars are 95% intervals."
    if yardstick and any(curve.underneath and np.isfinite(curve.y).any() for curve in curves):
        yield f"The reference, {style.labels(summary)[yardstick]}, is drawn wide and grey."


def _problem(summary: Summary) -> Iterator[str]:
    manifest, objective = summary.manifest, summary.manifest.grid[0].objective
    errors, inputs = ({point[axis] for point in manifest.grid} for axis in ("csi_error", "constellation"))
    if errors != {0}:
        yield "Each design is made for an estimate of the channel, and scored on the true one."
    if inputs != {"gaussian"}:
        yield "Each design is made for Gaussian inputs, and scored with the input that is named."
    if any(point.rescored for point in manifest.grid):
        yield "No bound holds for a design that is scored on another problem, and such a curve is not proved best."
    elif not summary.shows_what_was_optimised:
        verb = "maximise" if objective.maximised else "minimise"
        yield (
            f"The algorithms {verb} the {_objective(summary)}. The {metric_of(manifest).words} was not optimised, so "
            "nothing bounds it, and no curve here is its best value."
        )


def _proof(summary: Summary, name: str, label: str, counts: Counter[str]) -> Iterator[str]:
    """What one algorithm's curve is, and is not."""
    manifest, method = summary.manifest, summary.manifest.algorithm(name).solver
    everywhere = [manifest.algorithm(name, point) for point in range(len(manifest.grid))]
    peaks = _listed(sorted({algorithm.peak for algorithm in everywhere}), brackets=False)
    sharing = (
        f"with time sharing at a peak of {peaks} times the mean power" if method.schedules else "without time sharing"
    )
    rescored = any(point.rescored for point in manifest.grid)
    if rescored or not method.certifies:
        if method.schedules or method.certifies:
            yield f"{label} works {sharing}."
        if name == manifest.reference and not rescored:
            yield f"The reference, {label}, has no proof that it is best."
        return
    objective, tolerance = manifest.grid[0].objective, max(one.options["tolerance"] for one in everywhere)
    claim = f"optimum of the {_objective(summary)}{' for proper signals' if everywhere[0].scope.proper else ''}"
    if objective == MAX_MIN and not has_equal_weights(manifest.grid[0]):  # there the two profiles differ
        claim += f" ({PROFILES[everywhere[0].profile]})"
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


def _left_out(summary: Summary, labels: dict[str, str]) -> Iterator[str]:
    """Why an algorithm has no curve in a figure of gaps or of gains."""
    manifest, table = summary.manifest, summary.table
    if manifest.kind == "gap":
        column, words = "gap", f"gap to {labels[manifest.reference or '']}"
    elif "gain" in summary.presentation.show:
        column, words = "gain", f"gain over {labels[manifest.baseline or '']}"
        yield (
            "" if manifest.grid[0].objective.maximised or not is_optimised(manifest) else "A negative gain is a saving."
        )
    else:
        return
    reason = "weighs the users in another way"
    if column == "gap":
        reason += ", or may share the time more freely"
    for name in table.loc[table[column].isna() & (table["n"] > 0), "algorithm"].unique():
        yield f"{labels[name]} has no {words} where it {reason}."


def _feasibility(summary: Summary, labels: dict[str, str], counts: dict[str, Counter[str]]) -> Iterator[str]:
    table, total = summary.table, summary.manifest.realizations
    if "n" in table and table["n"].min() < total:
        sizes = _listed(sorted({table["n"].min(), table["n"].max()}), brackets=False).replace(" or ", " to ")
        what = {"cdf": "distributions", "gap": "gaps"}.get(summary.manifest.kind, "means")
        yield f"At each point, {what} are compared only over the channels on which every algorithm is feasible:"
        yield f"{sizes} of {total:,}."
    inputs = " for Gaussian inputs" if any(point.rescored for point in summary.manifest.grid) else ""
    for name, label in labels.items():
        count, outages = counts[name], 0
        if "n_outage" in table:
            outages = int(table[table["algorithm"] == name].drop_duplicates("point")["n_outage"].sum())
        found = {
            f"are proved infeasible{inputs}": count[Status.INFEASIBLE],
            "got no design that meets the least rates": count[Status.NOT_FOUND],
            "miss the least rates when scored (outage)": outages,
        }
        if clauses := [f"{_share(number, count.total())} {words}" for words, number in found.items() if number]:
            yield f"Of {label}'s problems, {' and '.join(clauses)}."


def _objective(summary: Summary) -> str:
    point = summary.manifest.grid[0]
    return point.objective.description if has_equal_weights(point) else f"weighted {point.objective.description}"


def _share(count: int, total: int) -> str:
    percent = 100 * count / total
    return f"{percent:.0f}%" if 1 <= percent <= 99 or count == total else f"{count:,} of {total:,}"


def _listed(values: object, *, brackets: bool = True) -> str:
    """Numbers for each user, as one if they are equal; or without `brackets`, alternatives."""
    texts = [
        f"{value:.4g}" if isinstance(value, float) else f"{value:,}" for value in np.ravel(np.array(values)).tolist()
    ]
    if len(set(texts)) == 1:
        return texts[0]
    return f"({', '.join(texts)})" if brackets else f"{', '.join(texts[:-1])} or {texts[-1]}"
