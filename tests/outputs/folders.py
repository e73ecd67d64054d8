"""Small results folders, written straight in the stored formats."""

from itertools import product
from types import SimpleNamespace

import numpy as np

import igs
from igs.algorithms.bound import Bound
from igs.algorithms.outcome import Outcome
from igs.algorithms.problems import ProblemKind
from igs.algorithms.registry import METHODS
from igs.axes import AXES
from igs.jobs import solving
from igs.jobs.rows import stored_values
from igs.model.design import Design
from igs.outputs import summary
from igs.point import Distortion, Point
from igs.store import columns, files, formats
from igs.store.plan_files import Algorithm, Index, Manifest, Presentation, ShardEntry
from igs.store.specs import SolveSpec

CODE = "the code"
STUDY = "été 50% #1 & <co>"
NAMES = ["_my_$5 & 100%", "=1+2", "Müller–Dvořák, κ", "[a]{b}^~\\c"]
MARKUP = r"<b>$x_1$ at 5% & $\frac$</b>"


def rayleigh(count, users=2):
    real, imaginary = np.random.default_rng(7).normal(size=(2, count, users, users))
    return (real + 1j * imaginary) / np.sqrt(2)


def solved(method, scenario, alpha, point):
    """The answer of a real solver. A user's own method sends full power."""
    if ":" in method:
        p = np.broadcast_to(scenario.power, alpha.shape)
        return given(igs.rates(scenario, p), p=p)
    best = igs.solve(scenario, method, alpha=alpha, cores=1)
    kept = {name: getattr(best, name) for name in ("objective", "upper_bound", "status", "iterations", "p")}
    return given(best.rates, q=best.q, trace=best.trace, **kept)


def given(rates, **others):
    """An answer with rates that the test chose. One number a row stands for both users."""
    rates = np.asarray(rates, float)
    rates = np.column_stack([rates, rates]) if rates.ndim == 1 else rates
    zero = np.zeros_like(rates)
    usual = {"objective": rates.min(axis=1), "p": zero + 1, "q": zero + 0j, "upper_bound": np.nan}
    usual |= {"status": "converged", "iterations": 0, "seconds": 1e-3, "trace": zero[:, :0]}
    found = SimpleNamespace(**usual | others)
    value, status, bound = (
        np.broadcast_to(one, len(rates)) for one in (found.objective, found.status, found.upper_bound)
    )
    design = Design(found.p + zero, found.q + zero)
    return Outcome(design, rates, value, status, found.iterations, found.trace, Bound(bound), found.seconds)


def add(results, name, algorithms, *, kind="sweep", channels=None, answer=solved, block=1000, looks=None, **keys):
    """Write a study's shards, plan files and summary. `keys` are axes, `alpha`, `options` or fields of the manifest."""
    methods = algorithms if isinstance(algorithms, dict) else {method: method for method in algorithms}
    channels = rayleigh(6) if channels is None else np.array(channels, ndmin=3)
    users, options = channels.shape[-1], keys.pop("options", {})
    defaults = {one: METHODS[how].resolve({}, ProblemKind(users))[1] for one, how in methods.items() if how in METHODS}
    options = {one: defaults.get(one, {}) | options.get(one, {}) for one in methods}
    alpha = tuple(keys.pop("alpha", [1 / users] * users))
    places = product(*(np.atleast_1d(keys.pop(axis, AXES[axis].default or 0.0)).tolist() for axis in AXES))
    grid = tuple(_point(dict(zip(AXES, place, strict=True)), alpha) for place in places)
    count = 1 if kind in ("region", "convergence") else len(channels)
    manifest = {
        **{"study": name, "kind": kind, "channel_set": "set", "users": users, "seed": 0, "metric": "symmetric_rate"},
        **{"realizations": count, "realization": 0, "points": 9, "time_sharing": (), "grid": grid},
        **{"x": "snr_db" if kind == "sweep" else None, "baseline": "pgs" if "pgs" in methods else None},
        "reference": "opt-igs" if "opt-igs" in methods else None,
        "algorithms": [Algorithm(one, methods[one], "compiled", options[one]) for one in sorted(methods)],
    } | keys
    first, shards = np.linspace(0, 1, manifest["points"]), []
    weights = np.column_stack([first, 1 - first]) if kind == "region" else [alpha]
    for (algorithm, method), (index, point) in product(methods.items(), enumerate(grid)):
        spec = SolveSpec(
            method, "compiled", options[algorithm], 0, "set", "", 0, count, weights, point, kind, algorithm
        )
        problems = solving.problems_of(spec, channels[:count])
        names = [f"{formats.identify([name, algorithm, index, row // block])}.parquet" for row in range(spec.rows)]
        values = stored_values(spec, problems, answer(method, problems.seen.scenario, problems.seen.alpha, point))
        table = columns.build(columns.SHARD, spec.rows, values | {"fingerprint": CODE, "revision": 1, "shard": names})
        for start in range(0, spec.rows, block):
            part = table.slice(start, block)
            files.write(results.shards / names[start], part, files.Record({}, CODE))
            shards.append(ShardEntry(names[start], algorithm, index, start, min(start + len(part), count), len(part)))
    formats.write(results.manifest(name), Manifest(**manifest, shards=shards))
    formats.write(results.presentation(name), Presentation(tuple(methods), **looks or {}))
    summary.write(results, name)


def index(results, studies, **keys):
    formats.write(results.index, Index(studies, **{"config_name": "config.yaml", "config_text": "seed: 0"} | keys))


def _point(place, alpha):
    users, variance = len(alpha), place["hwd_variance"]
    distortion = Distortion.of(variance, place["kappa"] * variance, users)
    return Point(place, (10 ** (place["snr_db"] / 10),) * users, (1.0,) * users, distortion, alpha)
