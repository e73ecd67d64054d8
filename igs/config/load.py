"""From a file to a config that is known to be runnable."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from igs.channels.files.description import Description, units_hint
from igs.channels.sources import FileSource, Source
from igs.config.algorithm import Variant
from igs.config.cross_checks import check
from igs.config.document import Document, read_document
from igs.config.mistake import Key, Mistake
from igs.config.settings import Settings
from igs.config.study import Study
from igs.errors import InputError
from igs.objectives import MAX_MIN, Objective
from igs.point import Point
from igs.store.plan_files import Algorithm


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
        self._sources: dict[tuple[str, int | None], Source] = {}
        self._algorithms: dict[Any, Algorithm] = {}
        self.strongest: dict[str, float] = {}  # for each channel set in use, its highest received power over the noise

    def source(self, name: str, users: int | None = None) -> Source:
        """The channel set of this name, drawn for these `users` if it has a model. A file is read once."""
        given = self._settings.channels[name]
        key = name, users if given.model else None
        if key not in self._sources:
            self._sources[key] = given.source(self.folder, key[1])
        return self._sources[key]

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

    def algorithm(self, name: str, users: int, objective: Objective = MAX_MIN, /, **varied: float) -> Algorithm:
        """The algorithm of this name, with those `varied` options that it has, and every default filled in."""
        if (key := (name, users, objective, *varied.items())) not in self._algorithms:
            variant = self._settings.algorithms.get(name, Variant())
            taken = variant.taken(name, self.folder, varied)
            self._algorithms[key] = variant.resolve(name, users, self._settings.backend, objective, taken)
        return self._algorithms[key]

    def algorithms(self, study: Study, point: Point) -> tuple[Algorithm, ...]:
        """A study's algorithms at one of its points, sorted by name."""
        varied = {name: point[name] for name in study.vary.keys() - study.parameters}
        return tuple(self.algorithm(name, point.users, point.objective, **varied) for name in sorted(study.algorithms))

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
        check(config, settings)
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
