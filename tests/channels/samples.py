"""What the tests of the readers share."""

from pathlib import Path

import numpy as np
import pytest

from igs.channels.read import read_channels
from igs.errors import InputError


def draw(realizations: int = 5, users: int = 2) -> np.ndarray:
    """Channels whose entries all differ, so that any mix-up of axes shows."""
    return np.random.default_rng(0).normal(size=(realizations, users, users, 2)) @ [1, 1j]


def link_names(users: int, between: str = "") -> list[str]:
    return [f"h{j + 1}{between}{k + 1}" for j in range(users) for k in range(users)]


def refusal(path: Path, **options) -> str:
    """The message that reading must end in, after the file's name."""
    with pytest.raises(InputError) as caught:
        read_channels(path, **options)
    name, _, message = str(caught.value).partition(": ")
    assert name == str(path)
    assert "\n" not in message
    return message
