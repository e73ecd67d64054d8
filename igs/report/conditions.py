"""In words: the problem that was solved at a grid point, and what an algorithm was free to do."""

from collections.abc import Sequence

import numpy as np

from igs.axes import AXES, decibels
from igs.figures.wording import setting
from igs.point import Point
from igs.store.plan_files import Algorithm, Manifest
from igs.summary.metrics import has_equal_weights
from igs.wording import counted

ONE_PROFILE = "With the option “profile: rate”, an algorithm weighs the rates, as rate splitting does."
_PARAMETERS = {"min_rates": "minimum rate = {} bit/s/Hz"}
_DISTORTION = ("hwd_variance", "evm_percent", "kappa")


def objective(manifest: Manifest) -> str:
    """The name of the study's objective."""
    point = manifest.grid[0]
    return point.objective.description if has_equal_weights(point) else f"weighted {point.objective.description}"


def problem(manifest: Manifest, point: Point, axes: Sequence[str]) -> list[str]:
    """The values of these axes, and whatever else sets the problem apart from the paper's."""
    parts = [] if "users" in manifest.axes else [f"{point.users} users"]
    parts += network(manifest, point)
    ideal = is_ideal(point) and any(axis in axes for axis in ("hwd_variance", "evm_percent"))
    for axis in axes:
        if axis in _DISTORTION and ideal:
            parts.append("no additive distortion" if has_imbalance(manifest) else "ideal devices")
        elif axis == "hwd_variance":
            parts.append(f"{setting(point, [axis])} (EVM {evm(point)})")
        elif axis not in AXES or axis in _DISTORTION or point[axis] != AXES[axis].default or _varies(manifest, axis):
            parts.append(setting(point, [axis]))
    return [*dict.fromkeys(parts), *_departures(manifest, point)]


def network(manifest: Manifest, point: Point) -> list[str]:
    """The antennas that are no axis of the study, and a shared budget."""
    ends = {"rx_antennas": "receive antenna", "tx_antennas": "transmit antenna"}
    counts = zip(ends, point.antennas, strict=True) if point.antennas else ()
    parts = [counted(count, ends[axis]) for axis, count in counts if axis not in manifest.axes]
    return [*parts, "a downlink with a shared budget"] if point.shared_power else parts


def has_imbalance(manifest: Manifest) -> bool:
    """Whether the study scores its designs with an I/Q imbalance."""
    return any(point.place.keys() & {"iq_gain_db", "iq_phase_deg"} for point in manifest.grid)


def is_ideal(point: Point) -> bool:
    """Whether no link has any distortion."""
    return point.distortion is None or not point.distortion.variance.any()


def evm(*points: Point) -> str:
    """The error vector magnitude σ_η in percent, or its range over the links and the points."""
    variances = [point.distortion.variance.ravel() if point.distortion else np.zeros(1) for point in points]
    percent = 100 * np.sqrt(np.concatenate(variances))
    return " to ".join(dict.fromkeys(f"{float(f'{end:.3g}'):g}%" for end in (percent.min(), percent.max())))


def _varies(manifest: Manifest, axis: str) -> bool:
    return any(point[axis] != manifest.grid[0][axis] for point in manifest.grid)


def _departures(manifest: Manifest, point: Point) -> list[str]:
    parts = []
    if "power_dbm" in manifest.axes:
        parts.append(f"noise power = {per_user([decibels(noise) + 30 for noise in point.noise])} dBm")
    elif set(point.noise) != {1}:
        parts.append(f"noise power = {per_user(point.noise)}")
    if len(set(point.alpha)) > 1:
        parts.append(f"weights = {per_user(point.alpha)}")
    for function in point.objective.functions:
        parts += [f"{key} = {value}" for key, value in function.options.items() if key not in manifest.axes]
    for key, value in point.to_json(brief=True).get("objective", {}).items():
        if key not in ("name", "options", *manifest.axes):
            parts.append(_PARAMETERS.get(key, key.replace("_", " ") + " = {}").format(per_user(value)))
    last = manifest.grid[-1].distortion  # it has the most distortion
    phases = np.unique(np.angle(last.complementary if last else 0.0, deg=True).round(6))
    if len(phases) == 1 and phases[0]:
        parts.append(f"phase of the distortion = {phases[0]:g}°")
    return parts


def per_user(values: object) -> str:
    """A number for each user, or one number if they are equal."""
    texts = [
        f"{value:.4g}" if isinstance(value, float) else str(value) for value in np.ravel(np.array(values)).tolist()
    ]
    return texts[0] if len(set(texts)) == 1 else f"({', '.join(texts)})"


def in_a_row(texts: Sequence[str], conjunction: str = "and") -> str:
    """Such as `a, b and c`."""
    return f" {conjunction} ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))


def time_sharing(algorithms: Sequence[Algorithm]) -> str:
    """How one algorithm may share the time, given its options at each grid point."""
    if not algorithms[0].scope.shares_time:
        return "without time sharing"
    peaks = sorted({algorithm.peak for algorithm in algorithms})
    if peaks == [1]:
        return "with time sharing, within the power budget in every time slot"
    multiples = in_a_row([f"{peak:g}" for peak in peaks], "or")
    return f"with time sharing, at up to {multiples} times the mean power budget in a time slot"


def receivers(algorithm: Algorithm) -> str:
    """What the receivers of a built-in algorithm do about interference."""
    return "with rate splitting" if algorithm.scope.splits else "with interference treated as noise"


def nature(manifest: Manifest, name: str) -> str:
    """What kind of algorithm it is. Of a user's own, igs knows only where it comes from."""
    algorithm = manifest.algorithm(name)
    if algorithm.own_rates:
        return f"Your reference curve, {algorithm.method}. igs stores the rates that it returns, and cannot check them."
    if not (method := algorithm.solver).built_in:
        return f"Your own algorithm, {algorithm.method}. igs scores the designs that it returns."
    sentence = "Proper signals" if algorithm.scope.proper else "Improper signals"
    if algorithm.scope.proper_users:
        sentence += f" except from {users_in_words(algorithm.scope.proper_users)}"
    if method.ignores_distortion:
        sentence += " designed for ideal devices"
    sentence += f", {receivers(algorithm)}, {'with' if algorithm.scope.shares_time else 'without'} time sharing."
    if manifest.certifies(name):
        return f"{sentence} It searches for the best such design, and proves a bound."
    return f"{sentence} Its bound is one on the capacity." if bounds_capacity(manifest, name) else sentence


def bounds_capacity(manifest: Manifest, name: str) -> bool:
    """Whether an algorithm has a bound that is not the end of a search. That is the bound on the capacity."""
    algorithm = manifest.algorithm(name)
    return not algorithm.solver.certifies and any(algorithm.bound_scope(point) for point in manifest.grid)


def users_in_words(users: Sequence[int]) -> str:
    """Such as `user 1` and `users 1 and 3`."""
    return f"{'user' if len(users) == 1 else 'users'} {in_a_row([str(user) for user in users], 'and')}"
