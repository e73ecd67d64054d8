"""From a file to a config that is known to be runnable."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from igs.config.config import Config
from igs.config.cross_checks import check
from igs.config.document import Document, read_document
from igs.config.mistake import Key, Mistake
from igs.config.settings import Settings
from igs.errors import InputError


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
