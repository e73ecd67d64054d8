"""The checks of a config that depend on more than one entry, or on other files."""

import math
from itertools import product

import numpy as np

from igs.algorithms.registry import METHODS, optimum_hint
from igs.channels.own_model import FunctionSource
from igs.channels.sources import RandomSource, Source, topology_of
from igs.config import user_code
from igs.config.config import Config
from igs.config.limits import MAX_JOBS, MAX_SHARD_LINKS
from igs.config.mistake import Mistake, suggest, under
from igs.config.settings import Settings
from igs.config.study import Study
from igs.errors import InputError
from igs.functions.function import OwnFunction, is_reference
from igs.functions.roles import METRIC, MODEL
from igs.kinds import KINDS
from igs.model.scenario import MAX_RECEIVED_DB, Topology
from igs.store.plan_files import Algorithm

_FADING_PEAK = 38  # no gain drawn from 53-bit uniform numbers is more times its mean


def check(config: Config, settings: Settings) -> None:
    """Raise the first `Mistake`, and fill in each study's baseline and reference."""
    _check_results_folder(config)
    _check_functions(config, settings)
    _check_variants(config, settings)
    _check_studies(config, settings)


def _check_results_folder(config: Config) -> None:
    try:
        nearest = next(folder for folder in (config.results, *config.results.parents) if folder.exists())
    except OSError as error:
        raise Mistake(f"cannot use this folder: {error.strerror}", "results") from None
    if not nearest.is_dir():
        raise Mistake(f"{nearest} is a file, not a folder", "results")


def _check_functions(config: Config, settings: Settings) -> None:
    """Check the user's own channel models, objectives and metrics."""
    for name, channel_set in settings.channels.items():
        if channel_set.function:
            with under("channels", name):
                user_code.check(channel_set.function, MODEL, config.folder, "model")
    for name, study in config.studies.items():
        with under("studies", name):
            study.check_objective(config.folder)
        if isinstance(study.metric, OwnFunction):
            with under("studies", name, "metric"):
                user_code.check(study.metric, METRIC, config.folder)


def _check_variants(config: Config, settings: Settings) -> None:
    """Check each entry under `algorithms:`, with a value for each option that a study varies."""
    varied: dict[str, dict[str, float]] = {}
    for study in (study for study in config.studies.values() if study.vary):
        for name in study.algorithms:
            varied.setdefault(name, {}).update(
                {key: study.vary[key][0] for key in study.vary.keys() - study.parameters}
            )
    for name, variant in settings.algorithms.items():
        with under("algorithms", name):
            variant.check(name, config.folder, varied.get(name, {}))


def _check_studies(config: Config, settings: Settings) -> None:
    """Check each study against its channel set, and the run's size against the limits."""
    jobs = 0
    for name, study in config.studies.items():
        if study.channels not in settings.channels:
            hint = suggest(study.channels, settings.channels)
            raise Mistake(f"there is no channel set {study.channels!r}. {hint}", "studies", name, "channels")
        with under("channels", study.channels, settings.channels[study.channels].way):
            realizations, usual = config.source(study.channels).shape()[0], topology_of(config.source(study.channels))
        used = len(range(*study.span(realizations)))
        for topology in study.topologies(usual):
            _check_study(config, settings, name, topology)
            links = (
                topology.users**2
                * topology.antenna_pairs
                * (study.points if KINDS[study.kind].weights and used > 1 else 1)
            )
            if min(used, config.realizations_per_shard) * links > MAX_SHARD_LINKS:
                most = MAX_SHARD_LINKS // links
                size = " and ".join([f"{topology.users} users", *topology.features()])
                raise Mistake(f"with {size}, a shard can hold {most:,} at most", "realizations_per_shard")
        jobs += study.size * len(study.algorithms) * math.ceil(used / config.realizations_per_shard)
        if jobs > MAX_JOBS:
            raise Mistake(
                f"with this study the run has up to {jobs:,} jobs, over the limit of {MAX_JOBS:,}. Raise "
                f"`realizations_per_shard` (now {config.realizations_per_shard:,}), or use fewer points or algorithms",
                *("studies", name),
            )


def _check_study(config: Config, settings: Settings, name: str, topology: Topology) -> None:
    study = config.studies[name]
    with under("studies", name):
        with under("users"):
            source = config.source(study.channels, topology)
            if (found := topology_of(source)).users != topology.users:
                raise Mistake(
                    f"only a model can be drawn for any number of users, and {study.channels!r} has {found.users}"
                )
        if found.antennas != topology.antennas:
            has = "{}×{}".format(*found.antennas) if found.antennas else "none"
            problem = f"only a model can be drawn for any number of antennas, and {study.channels!r} has {has}"
            raise Mistake(problem, "rx_antennas" if study.rx_antennas else "tx_antennas")
        study.check_channels(source.shape()[0], topology)
    algorithms = _algorithms(config, settings, name, topology)
    for algorithm in study.algorithms:
        with under("algorithms", algorithm, "label"):
            study.figure.check_text(config.label(algorithm))
    with under("studies", name):
        study.assign_roles({algorithm.name: algorithm.method for algorithm in algorithms})
        for one in (one for one in algorithms if one.name in study.figure.bounds):
            if one.solver.bound_scope(one.options, study.strongest(topology).problem_kind) is None:
                raise Mistake(f"{one.name} proves no bound for this study's problem", "figure", "bounds")
        for option in study.vary.keys() - study.parameters:
            if not any(option in algorithm.options for algorithm in algorithms):
                known = [*(key for algorithm in algorithms for key in algorithm.options), *study.objective_keys]
                problem = "neither an algorithm of this study nor its objective has this option."
                advice = suggest(option, known)
                if isinstance(source, FunctionSource) or isinstance(study.metric, OwnFunction):
                    advice += " For an option of a channel model or of a metric, write a study for each value."
                raise Mistake(f"{problem} {advice}", "vary", option)
        if isinstance(source, FunctionSource):  # its gains are not known until a job runs it
            return
        strongest = _check_strength(study, source, max(algorithm.peak for algorithm in algorithms))
    config.strongest[study.channels] = max(strongest, config.strongest.get(study.channels, 0))


def _algorithms(config: Config, settings: Settings, study_name: str, topology: Topology) -> list[Algorithm]:
    """A study's algorithms under each value of its varied options, once each is known to accept its problem."""
    study, found, known = config.studies[study_name], [], dict.fromkeys([*METHODS, *settings.algorithms])
    options, kind = sorted(study.vary.keys() - study.parameters), study.strongest(topology).problem_kind
    kind = kind._replace(constellation=set(study.constellation) != {"gaussian"})
    for index, name in enumerate(study.algorithms):
        listed = ("studies", study_name, "algorithms", index)
        if name not in known:
            hint = optimum_hint(name) or suggest(name, known)
            if labelled := [key for key, entry in settings.algorithms.items() if entry.label == name]:
                hint = f"That is a label. List the algorithm by its name, {labelled[0]!r}."
            elif is_reference(name):
                hint = f"Name your own under `algorithms:` first, as in `mine: {{method: {name}}}`."
            elif "," in name or " " in name:
                hint = "Write a list in brackets, with commas: [pgs, fp-igs]."
            raise Mistake(f"unknown algorithm {name!r}. {hint}", *listed)
        try:
            for values in product(*(study.vary[option] for option in options)):
                found.append(config.algorithm(name, kind, **dict(zip(options, values, strict=True))))
        except InputError as error:
            key = getattr(error, "key", ())
            place = ("algorithms", name, *key) if key and name in settings.algorithms else listed
            raise Mistake(
                str(error), *(("studies", study_name, "vary", *key) if key and key[0] in options else place)
            ) from None
    return found


def _check_strength(study: Study, source: Source, peak: float) -> float:
    """The highest received power over the noise. Refuse now what `Scenario` would refuse in the middle of a run."""
    realizations, point = source.shape()[0], study.strongest(topology_of(source))
    assert point.distortion
    with np.errstate(over="ignore", invalid="ignore"):
        error = np.sqrt(_FADING_PEAK * point["csi_error"])
        if isinstance(source, RandomSource):
            sizes = np.sqrt(np.asarray(source.mean_gain)) * (np.sqrt(_FADING_PEAK) + error)
        else:
            channels = source.load(0, *study.span(realizations))
            sizes = np.abs(channels).max(axis=(0, *range(3, channels.ndim))) * (1 + error)
        gains = peak * np.abs(point.channels(sizes)) ** 2
        received = gains * np.divide.outer(point.power, point.noise) * (1 + point.distortion.variance)
    if not received.max() <= 10 ** (MAX_RECEIVED_DB / 10):
        raise Mistake(
            f"a signal can arrive {10 * np.log10(received.max()):.0f} dB above the noise, over the limit of "
            f"{MAX_RECEIVED_DB} dB. Check the units of the channels, `noise` and `cross_gain_db`",
            next(key for key in ("snr_db", "power", "power_dbm", "user_power") if getattr(study, key)),
        )
    return float(received.max())
