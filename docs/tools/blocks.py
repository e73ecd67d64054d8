"""The code blocks and the pictures of a page, in the order in which a reader meets them."""

import re
from typing import NamedTuple

_BLOCK_OR_PICTURE = re.compile(
    r'^```(?P<language>\w+)(?: title="(?P<file>[^"\n]+)")?\n(?P<text>.*?)^```$'
    r"|^!\[[^\]]*\]\([\w./]*pictures/(?P<picture>[\w-]+)\.png\)",
    re.MULTILINE | re.DOTALL,
)


class Block(NamedTuple):
    language: str
    file: str | None  # the name under which the reader saves it
    text: str


class Picture(NamedTuple):
    name: str


def parts(page: str) -> list[Block | Picture]:
    return [
        Picture(found["picture"]) if found["picture"] else Block(found["language"], found["file"], found["text"])
        for found in _BLOCK_OR_PICTURE.finditer(page)
    ]


def blocks(page: str) -> list[Block]:
    return [part for part in parts(page) if isinstance(part, Block)]


def pictures(page: str) -> list[str]:
    return [part.name for part in parts(page) if isinstance(part, Picture)]
