"""What the tests of the readers share."""

import re
from pathlib import Path

import numpy as np
import pytest

from igs.channels.files.options import ReadOptions
from igs.channels.files.read import read_channels, read_described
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


def read(path: Path, **options) -> np.ndarray:
    """The channels, without their notes."""
    return read_described(path, ReadOptions(**options))[0]


def notes(path: Path, **options) -> str:
    return " | ".join(read_described(path, ReadOptions(**options))[1].notes)


def advice(message: str) -> list[dict]:
    """The options of each piece of advice of the form "set A to x and B to y"."""
    setting = r"(users|parts|values|rows|realization_axis|variable) to '?([\w.+{}-]*[\w}])'?"
    pieces = re.findall(rf"(?:[Ss]et|or) ((?:{setting}(?: and )?)+)", message)
    return [{k: int(v) if k == "users" else v for k, v in re.findall(setting, piece[0])} for piece in pieces]


def cell(items, shape=None) -> np.ndarray:
    """A MATLAB cell array of these items, row by row."""
    array = np.empty(len(items), object)
    for index, item in enumerate(items):
        array[index] = item
    return array.reshape(shape or (1, -1))
