"""A study's settings, in words."""

import json
from dataclasses import replace
from typing import Any

from igs.algorithms.registry import METHODS
from igs.axes import AXES, DERIVED, describe
from igs.figures import style
from igs.figures.wording import value_name
from igs.kinds import KINDS
from igs.objectives import MAX_MIN
from igs.store.plan_files import Algorithm
from igs.summary.stored import Summary

_PROBLEM = {
    "power": "Power budget P",
    "noise": "Noise power",
    "alpha": "Weights α",
    "link_variance": "Distortion variance of each link",
    "link_complementary_re": "Complementary variance, real part",
    "link_complementary_im": "Complementary variance, imaginary part",
}
_SYMBOLS = {r"$\sigma_\eta^2$": "σ²_η", r"$\kappa$": "κ", "$": ""}
_OPTIONS = {
    "max_iterations": "at most {} iterations",
    "max_inner_iterations": "at most {} inner iterations",
    "max_nodes": "at most {} cells",
    "starts": "{} random starts",
    "draws": "{} random draws",
    "start": "{} start",
    "relaxation": "{} relaxation",
    "peak": "peak power {}·P",
    "min_rates": "least rate {} bit/s/Hz",
}
PROFILES = {"psinr": "weights on E − 1", "rate": "weights on the rates"}
_BACKENDS = {"cvxpy": "solved with CVXPY"}


def settings(summary: Summary) -> list[tuple[str, str]]:
    """Names and values."""
    manifest = summary.manifest
    grid, objective = manifest.grid, manifest.grid[0].objective
    users = "" if "users" in manifest.axes else f", {manifest.users} users"
    pairs = [("Channels", manifest.channel_set + users)]
    given = {key: value for key, value in objective.to_json().items() if key not in ("name", "profile", *manifest.axes)}
    aim = "Maximised" if objective.maximised else "Minimised"
    pairs.append((aim, ", ".join([objective.description, *(_option(*item) for item in given.items() if item[1])])))
    for axis in map(describe, manifest.axes):
        places = sorted({point[axis.name] for point in grid}, key=axis.order)
        if axis.always_stored or axis.name not in AXES or places != [axis.default]:
            written = (value_name(axis.name, value) if axis.choices else _compact(value) for value in places)
            pairs.append((_plain(axis.label), ", ".join(written)))
    points = [point.to_json() for point in grid]
    for key, words in _PROBLEM.items():
        values = list(dict.fromkeys(_compact(point[key]) for point in points))
        told_by_axes = key.startswith("link") and not any(value.startswith("[") for value in values)
        if (words, ", ".join(values)) in pairs:
            continue
        if not (told_by_axes and (not key.endswith("_im") or values == ["0"])):
            unweighted = key == "alpha" and (KINDS[manifest.kind].weights or not objective.takes_weights)
            pairs += [] if unweighted else [(words, ", ".join(values))]
    pairs.append(("Random seed", str(manifest.seed)))
    varied = set(manifest.axes) - {*AXES, *DERIVED}
    for name, label in style.labels(summary).items():
        algorithm = manifest.algorithm(name)
        fixed = {key: value for key, value in algorithm.options.items() if key not in varied}
        if algorithm.solver.built_in and objective.name != MAX_MIN.name:  # only max-min has profiles
            fixed.pop("profile", None)
        if described := _algorithm(replace(algorithm, options=fixed), label):
            pairs.append((label, described))
    return pairs


def _algorithm(algorithm: Algorithm, label: str) -> str:
    """The options of a user's own method keep the names that the user gave them."""
    if not (method := METHODS.get(algorithm.method)):
        options = (f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in algorithm.options.items())
        return ", ".join([algorithm.method, *options])
    parts = ["" if label == method.label else method.label, _BACKENDS.get(algorithm.backend, "")]
    return ", ".join(filter(None, [*parts, *(_option(key, value) for key, value in algorithm.options.items())]))


def _option(key: str, value: Any) -> str:
    if key == "profile":
        return PROFILES[value]
    written = value if isinstance(value, str) else f"{value:,}" if isinstance(value, int) else _compact(value)
    return _OPTIONS.get(key, key.replace("_", " ") + " {}").format(written)


def _plain(label: str) -> str:
    for formula, letters in _SYMBOLS.items():
        label = label.replace(formula, letters)
    return label


def _compact(values: Any) -> str:
    """A number, a list or a matrix; a single number where all are the same."""
    if not isinstance(values, list):
        return f"{values:.6g}"
    parts = [_compact(value) for value in values]
    return parts[0] if len(set(parts)) == 1 and not parts[0].startswith("[") else f"[{', '.join(parts)}]"
