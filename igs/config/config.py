"""A config as the rest of igs sees it: its studies, its channel sets and its algorithms with all their options."""

import os
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from igs.algorithms.problems import ProblemKind
from igs.channels.files.description import Description, units_hint
from igs.channels.sources import FileSource, Source
from igs.config.algorithm import Variant
from igs.config.settings import Settings
from igs.config.study import Study
from igs.model.scenario import Topology
from igs.point import Point
from igs.store.plan_files import Algorithm, Heading


class Config:
    """A checked config. `results` and `folder` are absolute."""

    def __init__(self, path: Path, text: str, settings: Settings) -> None:
        self.folder = path.absolute().parent.resolve()
        self.path = self.folder / path.name
        self.text = text
        self.seed = settings.seed
        self.results_as_named = self.folder / settings.results  # it may be a link
        self.results = Path(os.path.realpath(self.results_as_named))
        self.realizations_per_shard = settings.realizations_per_shard
        self.studies = settings.studies
        self.diagrams = settings.diagrams
        self.claims = settings.claims
        self.heading = Heading(settings.title, settings.description)
        self._settings = settings
        self._sources: dict[tuple[str, Topology | None], Source] = {}
        self._algorithms: dict[tuple[object, ...], Algorithm] = {}
        self.strongest: dict[str, float] = {}  # for each channel set in use, its highest received power over the noise

    def source(self, name: str, topology: Topology | None = None) -> Source:
        """The channel set of this name, drawn for this topology if it has a model. A file is read once."""
        given = self._settings.channels[name]
        topology = topology if given.model else None
        if (name, topology) not in self._sources:
            users, antennas, _ = topology or (None, None, False)
            rx, tx = antennas or (None, None)
            self._sources[name, topology] = given.source(self.folder, users, rx_antennas=rx, tx_antennas=tx)
        return self._sources[name, topology]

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

    @property
    def notes(self) -> list[str]:
        """All that a user should know before a run, although nothing is wrong."""
        idle = [
            f"study {name!r}: `{key}` has no effect without distortion. Give `hwd_variance` or `evm_percent` too"
            for name, study in self.studies.items()
            for key in study.idle_keys[:1]
        ]
        return [*self.channel_notes, *idle]

    def algorithm(self, name: str, kind: ProblemKind, /, **varied: float) -> Algorithm:
        """The algorithm of this name, with those `varied` options that it has, and every default filled in."""
        if (key := (name, kind, *varied.items())) not in self._algorithms:
            variant = self._settings.algorithms.get(name, Variant())
            self._algorithms[key] = variant.resolve(name, self.folder, kind, self._settings.backend, varied)
        return self._algorithms[key]

    def algorithms(self, study: Study, point: Point) -> tuple[Algorithm, ...]:
        """A study's algorithms at one of its points, sorted by name."""
        varied = {name: point[name] for name in study.vary.keys() - study.parameters}
        return tuple(self.algorithm(name, point.problem_kind, **varied) for name in sorted(study.algorithms))

    def label(self, name: str) -> str | None:
        """The algorithm's name in figures, if the config gives one."""
        return self._settings.algorithms.get(name, Variant()).label
