"""Read a YAML file into dicts, lists and text, and remember the line of each key.

YAML's own guesses are left out: it takes `1e-4` for text, `010` for 8, `1:30` for 90 and `no` for false. Every
value stays text here, and the key that holds it decides what it must be.
"""

import codecs
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from igs.config.limits import MAX_CONFIG_BYTES, MAX_KEY_CHARACTERS
from igs.config.mistake import Key, shortened
from igs.config.syntax import ParseError, parse
from igs.errors import InputError

_NULLS = ("", "~", "null", "Null", "NULL")
_WIDE_ENCODINGS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_LONGEST_MESSAGE = 1_500
_NUMBER_EDGE = 40  # how much of the values beside a comma is searched for digits
_DECIMAL_COMMA = "write decimals with a point and no thousands separator, and put a space after a comma between values"


class Bare(str):
    """Text that was written without quotes, and so may stand for a number or for true or false."""


@dataclass
class Document:
    """A config's text and values, and where each value came from."""

    name: str
    text: str
    values: dict[str, Any] = field(default_factory=dict)
    lines: dict[Key, int] = field(default_factory=dict)
    overridden: set[Key] = field(default_factory=set)

    def error(self, key: Key, message: str) -> InputError:
        """An error that names the file, the line and the key."""
        prefixes = [key[:length] for length in range(len(key), 0, -1)]
        line = next((self.lines[prefix] for prefix in prefixes if prefix in self.lines), None)
        place = f"{self.name}, line {line}" if line else self.name
        if self.overridden.intersection(prefixes):
            place = f"{self.name}, as changed by --config"
        names = [shortened(part if part.isprintable() else repr(part), 130) for part in key if isinstance(part, str)]
        items = ", ".join(str(part + 1) for part in key if isinstance(part, int))
        where = ".".join(names) + (f" (item {items})" if items else "")
        where, message = shortened(where, _LONGEST_MESSAGE // 3), shortened(message, _LONGEST_MESSAGE)
        message = "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in message)
        return InputError(f"{place}: {where}: {message}" if where else f"{place}: {message}")

    def override(self, changes: Mapping[str, Any]) -> None:
        """Merge in the values of Snakemake's `--config`."""
        self.values = self._merged(self.values, changes, ())

    def _merged(self, old: Any, new: Any, key: Key) -> Any:
        if isinstance(old, dict) and isinstance(new, Mapping):
            changes = {unicodedata.normalize("NFC", str(name)): value for name, value in new.items()}
            return old | {name: self._merged(old.get(name), value, (*key, name)) for name, value in changes.items()}
        self.overridden.add(key)
        if isinstance(new, Mapping):
            return self._merged({}, new, key)
        if isinstance(new, list | tuple):
            return [self._merged(None, item, key) for item in new]
        return None if new is None or new in _NULLS else Bare(new)


def read_document(path: Path) -> Document:
    """Read the YAML file at `path`."""
    document = Document(str(path), _read_text(path))
    try:
        root = parse(_plain_spacing(document))
    except ParseError as error:
        raise InputError(f"{path}, line {error.line}: {shortened(str(error), _LONGEST_MESSAGE)}") from None
    values = None if root is None else _Builder(document).build(root, ())
    if not isinstance(values, dict):
        raise InputError(f"{path}: a config needs the keys `channels:` and `studies:`; `igs init DIR` writes one")
    document.values = values
    return document


def read_value(text: str) -> Any:
    """Read one value that is written as in a config, such as a list on the command line."""
    root = parse(text)
    return None if root is None else _Builder(Document("the value", text)).build(root, ())


def _read_text(path: Path) -> str:
    if path.is_dir():
        raise InputError(f"{path} is a folder; name the config in it, such as {path / 'config.yaml'}")
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_CONFIG_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read the config: {error.strerror}") from None
    if len(raw) > MAX_CONFIG_BYTES:
        raise InputError(
            f"{path}: a config can have {MAX_CONFIG_BYTES:,} bytes at most; "
            "keep large channel sets in their own file and name it with `file:`"
        )
    encoding = next((name for marks, name in _WIDE_ENCODINGS if raw.startswith(marks)), "utf-8-sig")
    # Bytes of another encoding do no harm in a comment. In a value, the builder finds their replacement character.
    return re.sub(r"\r\n?", "\n", raw.decode(encoding, errors="replace"))


def _plain_spacing(document: Document) -> str:
    """The text with spaces in place of tabs and of the no-break spaces that come with text pasted from a page."""
    lines = document.text.replace("\u00a0", " ").split("\n")
    for number, line in enumerate(lines, start=1):
        if re.match(r" *\t\s*[^\s#]", line):
            raise InputError(f"{document.name}, line {number}: this line is indented with a tab; YAML needs spaces")
    return "\n".join(lines).replace("\t", " ")


class _Builder:
    """Turns YAML's nodes into plain values."""

    def __init__(self, document: Document) -> None:
        self.document = document

    def build(self, node: yaml.Node, key: Key) -> Any:
        if not node.tag.startswith("tag:yaml.org,2002:") or ":python/" in node.tag:
            raise self.document.error(key, f"YAML reads {node.tag!r} as a tag; put the text in quotes")
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, key)
        if isinstance(node, yaml.SequenceNode):
            return self.sequence(node, key)
        if "\ufffd" in node.value:
            raise self.document.error(key, "this text is not in UTF-8; save the file as UTF-8")
        if getattr(node, "style", None):
            return self.quoted(node.value, key)
        return None if node.value in _NULLS else Bare(node.value)

    def quoted(self, text: str, key: Key) -> str:
        """The text, with each pair of escapes that JSON writes for one character, such as an emoji, joined."""
        try:
            return text.encode("utf-16", "surrogatepass").decode("utf-16")
        except UnicodeDecodeError:
            message = "an escape from \\ud800 to \\udfff is half a character; to keep a backslash, use single quotes"
            raise self.document.error(key, message) from None

    def sequence(self, node: yaml.SequenceNode, key: Key) -> list[Any]:
        pairs = list(pairwise(node.value))
        spaced = any(right.start_mark.index > left.end_mark.index + 1 for left, right in pairs)
        for left, right in pairs:
            # [0,5,10] is three numbers, but [0,5, 1] and [0,05] may well hold decimal commas.
            if _split_number(left, right) and (spaced or re.match(r"0\d", right.value)):
                message = f"{shortened(f'{left.value},{right.value}')} could be one number or two; {_DECIMAL_COMMA}"
                raise self.document.error(key, message)
        for index, item in enumerate(node.value):
            self.document.lines[*key, index] = item.start_mark.line + 1
        return [self.build(item, (*key, index)) for index, item in enumerate(node.value)]

    def mapping(self, node: yaml.MappingNode, key: Key) -> dict[str, Any]:
        for (name_node, left), (right, value) in pairwise(node.value):
            if _split_number(left, right) and value.value == "":
                self.document.lines[*key, str(name_node.value)] = left.start_mark.line + 1
                message = f"the comma in {shortened(f'{left.value},{right.value}')} ends the value; {_DECIMAL_COMMA}"
                raise self.document.error((*key, str(name_node.value)), message)
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        seen: dict[str, int] = {}
        for name_node, value in node.value:
            if not isinstance(name_node, yaml.ScalarNode):
                raise self.document.error(key, "a key must be a word; put text that holds brackets in quotes")
            if len(name_node.value) > MAX_KEY_CHARACTERS:
                raise self.document.error(key, f"a key can have {MAX_KEY_CHARACTERS:,} characters at most")
            name = unicodedata.normalize("NFC", self.quoted(name_node.value, key))
            line = self.document.lines[*key, name] = name_node.start_mark.line + 1
            self.build(name_node, (*key, name))
            if name in seen:
                raise self.document.error((*key, name), f"this key is given twice, first on line {seen[name]}")
            seen[name] = line
            if name == "<<":
                inherited = self.inherited(value, key)
            else:
                own[name] = self.build(value, (*key, name))
        self.document.lines.update({(*key, name): line for name, line in seen.items()})
        return inherited | own

    def inherited(self, node: yaml.Node, key: Key) -> dict[str, Any]:
        """The keys that `<<: *anchor` brings in. Of several anchors, the first wins."""
        values: dict[str, Any] = {}
        for parent in reversed(node.value if isinstance(node, yaml.SequenceNode) else [node]):
            if not isinstance(parent, yaml.MappingNode):
                raise self.document.error((*key, "<<"), "`<<` takes the anchor of a mapping, as in `<<: *base`")
            values |= self.mapping(parent, key)
        return values


def _split_number(left: yaml.Node, right: yaml.Node) -> bool:
    """Whether two values have only a comma between them, and would be one number with a point in its place."""
    return (
        isinstance(left, yaml.ScalarNode)
        and isinstance(right, yaml.ScalarNode)
        and not (left.style or right.style)
        and right.start_mark.index == left.end_mark.index + 1
        and re.search(r"(?<![\d.])\d+$", left.value[-_NUMBER_EDGE:]) is not None
        and re.match(r"\d+(?![\d.])", right.value[:_NUMBER_EDGE]) is not None
    )
