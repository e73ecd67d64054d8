"""Parse YAML text into a tree of nodes, and refuse a tree that would be too large once its aliases are written out."""

import re
from typing import Any, NamedTuple

import yaml
from yaml.composer import Composer
from yaml.resolver import BaseResolver

from igs.config.limits import MAX_CONFIG_CHARACTERS, MAX_CONFIG_DEPTH, MAX_CONFIG_VALUES
from igs.errors import InputError

_ESCAPE_HINT = "In double quotes a backslash starts an escape; to keep it, use single quotes."
_LAYOUT_HINT = "Check the indentation and the brackets, and quote text that holds `:` or a symbol."
_FENCE_HINT = "Remove any ``` lines that were copied with the config, and quote text that starts with a backtick."
_LONG_TEXT = 30_000  # characters that PyYAML's own parser reads within a second
_ONLY_LIBYAML_REFUSES = re.compile("unexpected ':'|Unicode|directive|incompatible")


class ParseError(InputError):
    """Text that cannot become a tree. `line` counts from 1."""

    def __init__(self, message: str, line: int) -> None:
        super().__init__(message)
        self.line = line


def parse(text: str) -> yaml.Node | None:
    """The root of the text's one YAML document, or None if it has none."""
    # libyaml is over ten times as fast. What it refuses gets a second reading, because PyYAML's own parser accepts
    # a little more, such as `{snr_db:[0, 10]}`, and words its errors better. A long text does not wait for the words.
    if yaml.__with_libyaml__:
        try:
            return _BoundedComposer(yaml.CBaseLoader(text)).get_single_node()
        except yaml.MarkedYAMLError as error:
            if len(text) > _LONG_TEXT and not _ONLY_LIBYAML_REFUSES.search(str(error.problem)):
                raise _explain(error) from None
        except (yaml.reader.ReaderError, UnicodeError):
            pass
    try:
        parser = yaml.BaseLoader(text)
        return _BoundedComposer(parser).get_single_node()
    except ParseError:
        raise
    except yaml.MarkedYAMLError as error:
        raise _explain(error) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise ParseError(f"this is not a YAML text file: it holds character {error.character:#04x}", line) from None
    except (ValueError, OverflowError):  # PyYAML hands escapes to chr(), and a %YAML version to int(), unchecked
        if text[: parser.index].endswith("\\U"):
            problem = f"\\U{parser.prefix(8)} is not a character. {_ESCAPE_HINT}"
        else:
            problem = "this is not valid YAML: a number is too long"
        raise ParseError(problem, parser.line + 1) from None


def _explain(error: yaml.MarkedYAMLError) -> ParseError:
    mark = error.problem_mark or error.context_mark
    message = f"this is not valid YAML: {error.problem}"
    if error.context and error.context_mark:
        message += f" ({error.context} from line {error.context_mark.line + 1})"
    hint = _ESCAPE_HINT if "escape" in message else _FENCE_HINT if "'`'" in message else _LAYOUT_HINT
    return ParseError(f"{message}. {hint}", mark.line + 1 if mark else 1)


class _Size(NamedTuple):
    values: int
    characters: int
    depth: int


class _BoundedComposer(Composer, BaseResolver):
    """Builds the tree from a parser's events. An alias counts with the size of its anchor, but is not expanded."""

    def __init__(self, parser: Any) -> None:
        Composer.__init__(self)
        BaseResolver.__init__(self)
        self.check_event, self.peek_event, self.get_event = parser.check_event, parser.peek_event, parser.get_event
        self.values = self.characters = self.depth = self.deepest = 0
        self.sizes: dict[str, _Size] = {}

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.peek_event()
        if isinstance(event, yaml.AliasEvent):
            node = super().compose_node(parent, index)
            if event.anchor not in self.sizes:
                raise _refusal(event, f"*{event.anchor} is used inside its own anchor, so it nests without end")
            self._count(event, *self.sizes[event.anchor])
            return node
        values, characters, deepest = self.values, self.characters, self.deepest
        self.deepest = 0
        self._count(event, 1, len(getattr(event, "value", "")), 1)
        self.depth += 1
        node = super().compose_node(parent, index)
        self.depth -= 1
        if event.anchor:
            self.sizes[event.anchor] = _Size(
                self.values - values, self.characters - characters, self.deepest - self.depth
            )
        self.deepest = max(deepest, self.deepest)
        return node

    def _count(self, event: Any, values: int, characters: int, depth: int) -> None:
        self.values += values
        self.characters += characters
        self.deepest = max(self.deepest, self.depth + depth)
        if self.values > MAX_CONFIG_VALUES:
            raise _refusal(event, f"its aliases expand to more than {MAX_CONFIG_VALUES:,} values")
        if self.characters > MAX_CONFIG_CHARACTERS:
            raise _refusal(event, f"its aliases expand to more than {MAX_CONFIG_CHARACTERS:,} characters")
        if self.deepest > MAX_CONFIG_DEPTH:
            raise _refusal(event, f"the values are nested more than {MAX_CONFIG_DEPTH} levels deep")


def _refusal(event: Any, message: str) -> ParseError:
    return ParseError(message, event.start_mark.line + 1)
