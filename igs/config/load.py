"""From a file to a config that is known to be runnable."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from igs.algorithms.registry import METHODS
from igs.channels.description import Description, units_hint
from igs.channels.sources import FileSource, RandomSource, Source
from igs.config.algorithm import Variant
from igs.config.document import Document, read_document
from igs.config.limits import MAX_JOBS, MAX_SHARD_LINKS
from igs.config.mistake import Key, Mistake, suggest, under
from igs.config.settings import Settings
from igs.config.study import Study
from igs.errors import InputError
from igs.kinds import KINDS
from igs.model import MAX_RECEIVED_DB
from igs.store.plan_files import Algorithm

_FADING_PEAK = 38  # no gain drawn from 53-bit uniform numbers is more times its mean


class Config:
    """A checked config. `results` and `folder` are absolute."""

    def __init__(self, path: Path, text: str, settings: Settings) -> None:
        self.folder = path.absolute().parent.resolve()
        self.path = self.folder / path.name
        self.text = text
        self.seed = settings.seed
        self.results = Path(os.path.realpath(self.folder / settings.results))
        self.realizations_per_shard = settings.realizations_per_shard
        self.studies = settings.studies
        self.diagrams = settings.diagrams
        self.claims = settings.claims
        self._settings = settings
        self._sources: dict[str, Source] = {}
        self.strongest: dict[str, float] = {}  # for each channel set in use, its highest received power over the noise

    def source(self, name: str) -> Source:
        """The channel set of this name. Its file, if it has one, is read once."""
        if name not in self._sources:
            self._sources[name] = self._settings.channels[name].source(self.folder)
        return self._sources[name]

    @cached_property
    def channel_files(self) -> dict[str, Description]:
        """What was read, for each channel set in use that comes from a file."""
        sources = {study.channels: self.source(study.channels) for study in self.studies.values()}
        return {
            name: replace(source.description(), file=str(self._settings.channels[name].file))
            for name, source in sources.items()
            if isinstance(source, FileSource)
        }

    @property
    def channel_notes(self) -> tuple[str, ...]:
        """What was passed over or assumed in the channel files, and hints at wrong units."""
        notes = [f"{read.file}: {note}" for read in self.channel_files.values() for note in read.notes]
        notes += [
            f"channel set {name!r}: {hint}" for name, most in self.strongest.items() if (hint := units_hint(most))
        ]
        return tuple(dict.fromkeys(notes))

    def algorithm(self, name: str, users: int) -> Algorithm:
        """The algorithm of this name, with every default filled in."""
        return self._settings.algorithms.get(name, Variant()).resolve(name, users, self._settings.backend)

    def label(self, name: str) -> str | None:
        """The algorithm's name in figures, if the config gives one."""
        return self._settings.algorithms.get(name, Variant()).label


def load(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Config:
    """Read and check the config at `path`, with `overrides` merged in. A mistake raises one `InputError`."""
    document = read_document(Path(path))
    document.override(overrides or {})
    try:
        settings = Settings.model_validate(document.values)
        config = Config(Path(path), document.text, settings)
        _check(config, settings)
    except ValidationError as error:
        raise document.error(*_first(error, document)) from None
    except Mistake as error:
        raise document.error(error.key, str(error)) from None
    return config


def _first(error: ValidationError, document: Document) -> tuple[Key, str]:
    """The mistake nearest the top of the file."""
    mistakes: list[tuple[Key, str]] = []
    for found in error.errors():
        place = tuple(part for part in found["loc"] if part != "[key]")
        if isinstance(cause := found.get("ctx", {}).get("error"), InputError):
            mistakes.append(((*place, *getattr(cause, "key", ())), str(cause)))
        else:
            mistakes.append((place, "this key is required" if found["type"] == "missing" else found["msg"]))
    return min(mistakes, key=lambda mistake: document.lines.get(mistake[0], math.inf))


def _check(config: Config, settings: Settings) -> None:
    """Check what depends on more than one entry, or on other files."""
    try:
        nearest = next(folder for folder in (config.results, *config.results.parents) if folder.exists())
    except OSError as error:
        raise Mistake(f"cannot use this folder: {error.strerror}", "results") from None
    if not nearest.is_dir():
        raise Mistake(f"{nearest} is a file, not a folder", "results")
    for name, variant in settings.algorithms.items():
        with under("algorithms", name):
            variant.check(name, config.folder)
    jobs = 0
    for name, study in config.studies.items():
        if study.channels not in settings.channels:
            hint = suggest(study.channels, settings.channels)
            raise Mistake(f"there is no channel set {study.channels!r}. {hint}", "studies", name, "channels")
        with under("channels", study.channels, settings.channels[study.channels].way):
            realizations, users = config.source(study.channels).shape()
        methods = _methods(config, settings, name, users)
        for algorithm in methods:
            with under("algorithms", algorithm, "label"):
                study.figure.check_text(config.label(algorithm))
        with under("studies", name):
            study.check_channels(realizations, users)
            study.assign_roles(methods)
            strongest = _check_strength(study, config.source(study.channels))
        config.strongest[study.channels] = max(strongest, config.strongest.get(study.channels, 0))
        used = 1 if KINDS[study.kind].one_channel else realizations
        if min(used, config.realizations_per_shard) * users**2 > MAX_SHARD_LINKS:
            most = MAX_SHARD_LINKS // users**2
            raise Mistake(f"with {users} users, a shard can hold {most:,} at most", "realizations_per_shard")
        jobs += study.size * len(methods) * math.ceil(used / config.realizations_per_shard)
        if jobs > MAX_JOBS:
            raise Mistake(
                f"with this study the run has up to {jobs:,} jobs, over the limit of {MAX_JOBS:,}. Raise "
                f"`realizations_per_shard` (now {config.realizations_per_shard:,}), or use fewer points or algorithms",
                *("studies", name),
            )


def _methods(config: Config, settings: Settings, study: str, users: int) -> dict[str, str]:
    """The method behind each of a study's algorithms, once it is known to accept its options and these users."""
    methods, known = {}, dict.fromkeys([*METHODS, *settings.algorithms])
    for index, name in enumerate(config.studies[study].algorithms):
        listed = ("studies", study, "algorithms", index)
        if name not in known:
            hint = suggest(name, known)
            if ":" in name:
                hint = f"Name your own under `algorithms:` first, as in `mine: {{method: {name}}}`."
            elif "," in name or " " in name:
                hint = "Write a list in brackets, with commas: [pgs, fp-igs]."
            raise Mistake(f"unknown algorithm {name!r}. {hint}", *listed)
        try:
            methods[name] = config.algorithm(name, users).method
        except InputError as error:
            key = getattr(error, "key", ())
            place = ("algorithms", name, *key) if key and name in settings.algorithms else listed
            raise Mistake(str(error), *place) from None
    return methods


def _check_strength(study: Study, source: Source) -> float:
    """The highest received power over the noise. Refuse now what `Scenario` would refuse in the middle of a run."""
    realizations, users = source.shape()
    point = study.strongest(users)
    assert point.distortion
    with np.errstate(over="ignore", invalid="ignore"):
        if isinstance(source, RandomSource):
            gains = _FADING_PEAK * np.asarray(source.mean_gain)
        else:
            span = (study.realization, study.realization + 1) if KINDS[study.kind].one_channel else (0, realizations)
            gains = np.abs(source.load(0, *span)).max(axis=0) ** 2
        gains = np.abs(point.channels(np.sqrt(gains))) ** 2
        received = gains * np.divide.outer(point.power, point.noise) * (1 + point.distortion.variance)
    if not received.max() <= 10 ** (MAX_RECEIVED_DB / 10):
        raise Mistake(
            f"a signal can arrive {10 * np.log10(received.max()):.0f} dB above the noise, over the limit of "
            f"{MAX_RECEIVED_DB} dB. Check the units of the channels, `noise` and `cross_gain_db`",
            "snr_db" if study.snr_db else "power" if study.power else "user_power",
        )
    return float(received.max())
