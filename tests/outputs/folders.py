"""Small results folders, written straight in the stored formats."""

from itertools import product

import numpy as np

import igs
from igs.axes import AXES, Point
from igs.outputs import summary as build
from igs.store import columns as schema
from igs.store import files as store
from igs.store import formats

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
    lengths = np.isfinite(best.trace).sum(axis=1)
    kept = {name: getattr(best, name) for name in ("objective", "upper_bound", "status", "iterations", "p")}
    return given(best.rates, q_re=best.q.real, q_im=best.q.imag, trace=(best.trace, lengths), **kept)


def given(rates, **columns):
    """An answer with rates that the test chose. One number a row stands for both users."""
    rates = np.asarray(rates, float)
    rates = np.column_stack([rates, rates]) if rates.ndim == 1 else rates
    zero = np.zeros_like(rates)
    answer = {"rates": rates, "objective": rates.min(axis=1), "p": zero + 1, "q_re": zero, "q_im": zero}
    course = {"upper_bound": np.nan, "status": "converged", "iterations": 0, "seconds": 1e-3, "trace": zero[:, :0]}
    return answer | course | columns


def add(results, name, algorithms, *, kind="sweep", channels=None, answer=solved, block=1000, looks=None, **keys):
    """Write a study's shards, plan files and summary. `keys` are axes, `alpha`, `options` or fields of the manifest."""
    methods = algorithms if isinstance(algorithms, dict) else {method: method for method in algorithms}
    channels = rayleigh(6) if channels is None else np.array(channels, ndmin=3)
    users, options = channels.shape[-1], keys.pop("options", {})
    alpha = tuple(keys.pop("alpha", [1 / users] * users))
    grid = [_point(*place, alpha) for place in product(*(np.atleast_1d(keys.pop(axis, 0.0)).tolist() for axis in AXES))]
    single = kind in ("region", "convergence")
    manifest = {
        **{"study": name, "kind": kind, "channel_set": "set", "users": users, "seed": 0, "metric": "symmetric_rate"},
        **{"realizations": 1 if single else len(channels), "realization": 0, "points": 9, "time_sharing": []},
        **{"x": "snr_db" if kind == "sweep" else None, "baseline": "pgs" if "pgs" in methods else None},
        "reference": "opt-igs" if "opt-igs" in methods else None,
        "algorithms": [
            {"name": one, "method": method, "backend": "compiled", "options": options.get(one, {}), "fingerprint": CODE}
            for one, method in sorted(methods.items())
        ],
        "grid": [point.to_json() for point in grid],
        "shards": [],
    } | keys
    first = np.linspace(0, 1, manifest["points"])
    weights = np.column_stack([first, 1 - first]) if kind == "region" else np.tile(alpha, (manifest["realizations"], 1))
    realizations = np.zeros(len(weights), int) if single else np.arange(len(weights))
    for (algorithm, method), (index, point) in product(methods.items(), enumerate(grid)):
        batch = channels[realizations]
        scenario = igs.Scenario(batch, point.power, 1, point.link_variance, point.link_complementary)
        problem = {"alpha": weights, "channel_re": batch.real, "channel_im": batch.imag}
        place = {"kind": kind, "algorithm": algorithm, "method": method, "realization": realizations}
        columns = _rest(point) | problem | place | answer(method, scenario, weights, point)
        table = schema.build(schema.SHARD, len(weights), columns)
        for start in range(0, len(weights), block):
            part, file = table.slice(start, block), f"{formats.identify([name, algorithm, index, start])}.parquet"
            store.write(results.shards / file, part, spec={}, fingerprint=CODE)
            extent = {"start": start, "stop": 1 if single else start + len(part), "rows": len(part)}
            manifest["shards"].append({"file": file, "algorithm": algorithm, "point": index, **extent})
    shown = {"order": list(methods), "labels": {}, "by_power": False}
    shown |= dict.fromkeys(("title", "caption", "x_label", "y_label"))
    formats.write_bytes(results.manifest(name), formats.encode(manifest))
    formats.write_bytes(results.looks(name), formats.encode(shown | (looks or {})))
    build.write(results, name)


def index(results, studies, **keys):
    run = {"studies": studies, "diagrams": {}, "claims": False, "config_name": "config.yaml", "config_text": "seed: 0"}
    formats.write_bytes(results.index, formats.encode(run | keys))


def _point(snr_db, variance, kappa, cross_gain_db, alpha):
    users = len(alpha)
    links = [((value,) * users,) * users for value in (variance, complex(kappa * variance))]
    return Point(snr_db, variance, kappa, cross_gain_db, (10 ** (snr_db / 10),) * users, (1.0,) * users, alpha, *links)


def _rest(point):
    problem = {key: np.array([value]) if isinstance(value, list) else value for key, value in point.to_json().items()}
    return problem | {"channel_set": "set", "backend": "", "options": "{}", "seed": 0, "fingerprint": CODE, "shard": ""}
