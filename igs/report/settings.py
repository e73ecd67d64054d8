"""A study's settings, in words."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from igs.algorithms.registry import METHODS
from igs.axes import AXES, DERIVED, describe
from igs.figures import style
from igs.figures.wording import value_name
from igs.functions.function import OwnFunction
from igs.kinds import KINDS
from igs.objectives import MAX_MIN
from igs.report import conditions
from igs.store.plan_files import Manifest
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
    "min_rates": "minimum rate {} bit/s/Hz",
}
PROFILES = {"psinr": "weights on E − 1", "rate": "weights on the rates"}
_MOST_LISTED = 12
_BACKENDS = {"cvxpy": "solved with CVXPY"}


def settings(summary: Summary) -> list[tuple[str, str]]:
    """Names and values."""
    manifest = summary.manifest
    users = [] if "users" in manifest.axes else [f"{manifest.users} users"]
    channels = ", ".join([manifest.channel_set, *users, *conditions.network(manifest, manifest.grid[0])])
    pairs = [("Channels", channels), ("Objective", _objective(manifest)), *_axes(manifest)]
    pairs += [pair for pair in _problem(manifest) if pair not in pairs]
    pairs += [("Metric", _function(manifest.own_metric, manifest))] if manifest.own_metric else []
    pairs.append(("Random seed", str(manifest.seed)))
    algorithms = ((label, _algorithm(manifest, name, label)) for name, label in style.labels(summary).items())
    return pairs + [(label, words) for label, words in algorithms if words]


def _function(function: OwnFunction, manifest: Manifest) -> str:
    options = (f"{key} = {value}" for key, value in function.options.items() if key not in manifest.axes)
    return ", ".join([f"your function {function.name}", *options])


def _objective(manifest: Manifest) -> str:
    objective = manifest.grid[0].objective
    for function in objective.functions:
        return _function(function, manifest)
    given = {key: value for key, value in objective.to_json().items() if key not in ("name", "profile", *manifest.axes)}
    return ", ".join([objective.description, *(_option(key, [value]) for key, value in given.items() if value)])


def _axes(manifest: Manifest) -> Iterator[tuple[str, str]]:
    for axis in map(describe, manifest.axes):
        points = sorted(manifest.grid, key=lambda point: axis.order(point[axis.name]))
        places = list(dict.fromkeys(point[axis.name] for point in points))
        if axis.always_stored or axis.name not in AXES or places != [axis.default]:
            yield _plain(axis.label), _few(value_name(axis.name, at) if axis.choices else _compact(at) for at in places)
        if axis.name == "hwd_variance" and not all(map(conditions.is_ideal, points)):
            yield "The same as an error vector magnitude (EVM)", _few(map(conditions.evm, points))


def _problem(manifest: Manifest) -> Iterator[tuple[str, str]]:
    """The budgets, noise powers, weights and links, as far as the axes do not tell them."""
    points = [point.to_json() for point in manifest.grid]
    for key, words in _PROBLEM.items():
        values = list(dict.fromkeys(_compact(point[key]) for point in points))
        same_for_all_links = key.startswith("link") and not any(value.startswith("[") for value in values)
        told_by_axes = same_for_all_links and (not key.endswith("_im") or values == ["0"])
        no_weights = KINDS[manifest.kind].weights or not manifest.grid[0].objective.takes_weights
        if not told_by_axes and not (key == "alpha" and no_weights):
            is_shared = key == "power" and manifest.grid[0].shared_power
            yield f"{words} of all users together" if is_shared else words, _few(values)


def _algorithm(manifest: Manifest, name: str, label: str) -> str:
    """Each option with every value that it had. Those of a user's own method keep the names that the user gave them."""
    algorithm, varied = manifest.algorithm(name), set(manifest.axes) - {*AXES, *DERIVED}
    method = METHODS.get(algorithm.method)
    options: dict[str, list[object]] = defaultdict(list)
    everywhere = [manifest.algorithm(name, point).options for point in range(len(manifest.grid))]
    for key in dict.fromkeys(key for given in everywhere for key in given if key not in varied):
        # An option that is not stored at some point has its default there.
        usual = method.options[key].default if method else None
        for value in (given.get(key, usual) for given in everywhere):
            if value not in options[key]:
                options[key].append(value)
    if not method:
        written = {key: [json.dumps(one, ensure_ascii=False) for one in values] for key, values in options.items()}
        return ", ".join([algorithm.method, *(f"{key} = {' or '.join(texts)}" for key, texts in written.items())])
    if manifest.grid[0].objective.name != MAX_MIN.name:  # only max-min has profiles
        options.pop("profile", None)
    parts = ["" if label == method.label else method.label, _BACKENDS.get(algorithm.backend, "")]
    return "; ".join(filter(None, [*parts, *(_option(key, values) for key, values in options.items())]))


def _few(texts: Iterable[str]) -> str:
    """The distinct values, or the first few and the last of many."""
    distinct = list(dict.fromkeys(texts))
    if len(distinct) <= _MOST_LISTED:
        return ", ".join(distinct)
    return f"{', '.join(distinct[:3])}, …, {distinct[-1]} ({len(distinct):,} values)"


def _option(key: str, values: Sequence[object]) -> str:
    if key == "profile":
        return PROFILES[str(values[0])]
    if key == "proper_users" and isinstance(values[0], list):
        return f"a proper signal from {conditions.users_in_words(values[0])}"
    texts = [one if isinstance(one, str) else f"{one:,}" if isinstance(one, int) else _compact(one) for one in values]
    return _OPTIONS.get(key, key.replace("_", " ") + " {}").format(conditions.in_a_row(texts, "or"))


def _plain(label: str) -> str:
    for formula, letters in _SYMBOLS.items():
        label = label.replace(formula, letters)
    return label


def _compact(values: object) -> str:
    """A number, a list or a matrix; a single number where all are the same."""
    if not isinstance(values, list):
        return f"{values:.6g}"
    parts = [_compact(value) for value in values]
    return parts[0] if len(set(parts)) == 1 and not parts[0].startswith("[") else f"[{', '.join(parts)}]"
