"""The kinds of value in a config, each read from text, with its own message for a mistake."""

import math
import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, model_validator

from igs.config.document import Bare
from igs.config.limits import MAX_KEY_CHARACTERS, MAX_NAME_BYTES, MAX_PATH_BYTES
from igs.config.mistake import Mistake, shortened, suggest, under

T = TypeVar("T")
Reader = Callable[[object], T]
Matrix = tuple[tuple[float, ...], ...]

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_NUMBER = re.compile(rf"[-+]?(?:{_DIGITS}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{{1,4}})?")
_NOT_FINITE = re.compile(r"[-+]?\.?(?:nan|inf|infinity)", re.IGNORECASE)
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
# Words that look like a key of another meaning. Each has the keys that it could be taken for, and what to say.
_FALSE_FRIENDS = (
    (
        r"(hwd_)?complementary(_variance)?",
        {"kappa"},
        "A study takes `kappa`, which is a different quantity: the size of the complementary variance divided by "
        "`hwd_variance`, from 0 to 1. Give its phase as `hwd_phase_deg`.",
    ),
    (
        r"(inr|sir|sinr)(_?db)?",
        {"snr_db"},
        "The interference follows from the channels; `cross_gain_db` makes it stronger or weaker.",
    ),
    (
        r"((n|num)_)?realizations",
        {"realization", "realizations_per_shard"},
        "The number of channels is set in the channel set, under `channels:`, as `realizations`.",
    ),
    (
        r"downlink|shared_(power|budget)",
        {"snr_db", "rician_factor"},
        "For a shared budget, write `downlink: true` in the channel set, under `channels:`.",
    ),
    (r"noise_(variance|var|power)", {"noise"}, "The noise power is `noise`."),
)


class Section(BaseModel):
    """A mapping with fixed keys."""

    model_config = ConfigDict(extra="forbid")
    synonyms: ClassVar[dict[str, str]] = {}  # what people try, and the key to offer them

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: object) -> Any:
        given = pairs(given)
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        for word, value in given.items():
            if ":" in word or "=" in word:
                raise Mistake("unknown key. Write `key: value`, with a space after the colon.", word)
            if value is None and " " in word:
                raise Mistake("unknown key. Inside {...}, put text that holds a comma in quotes.", word)
            if word not in keys and cls.model_config["extra"] == "forbid":
                raise Mistake(f"unknown key. {cls._advice(word, keys)}", word)
        return given

    @classmethod
    def _advice(cls, word: str, keys: list[str]) -> str:
        for spellings, taken_for, advice in _FALSE_FRIENDS:
            if taken_for.intersection(keys) and re.fullmatch(spellings, word.casefold().replace("-", "_")):
                return advice
        return suggest(cls.synonyms.get(word, word), keys)


def key(reader: Reader[Any], meaning: str, default: Any = ..., alias: str | None = None) -> Any:
    """A field of a section: its reader, its entry in the config reference, and its default if it has one."""
    field = Field(default, description=meaning, alias=alias)
    field.metadata.append(PlainValidator(reader))
    return field


def pairs(value: object) -> dict[str, Any]:
    """Read a mapping. One whose lines are all commented out is empty."""
    if not isinstance(value, dict | None):
        raise Mistake(f"expected `key: value` pairs, got {describe(value)}")
    return value or {}


def describe(value: object) -> str:
    """A value as a message names it."""
    if value is None:
        return "nothing"
    if isinstance(value, list | tuple):
        return "a list" if value else "an empty list"
    if isinstance(value, dict):
        return "`key: value` pairs"
    return repr(str(value)[:60])


def _shown(number: object) -> str:
    return shortened(str(number).strip())


def _decimal(value: object) -> Decimal:
    written = str(value).strip().replace("\u2212", "-")
    if _NUMBER.fullmatch(written):
        if math.isfinite(float(written)):
            return Decimal(written)
        raise Mistake(f"{_shown(written)} is too large")
    hint = ""
    if _NOT_FINITE.fullmatch(written):
        raise Mistake(f"must be a finite number, got {written}")
    if isinstance(value, str) and re.search(r"\d, ?[-\d]", written):
        hint = "; write decimals with a point, no thousands separator, and a list in brackets, as in [0.5, 1000]"
    elif isinstance(value, str) and re.search(r"\d ?(:|\.\.) ?[-\d]", written):
        hint = "; write a range out as a list, as in [0, 5, 10]"
    elif isinstance(value, str) and re.fullmatch(r"[-+\d. ]+", written):
        hint = "; put commas between the values of a list, and no spaces inside a number"
    raise Mistake(f"expected a number, got {describe(value)}{hint}")


def number(low: float = -math.inf, high: float = math.inf, *, positive: bool = False) -> Reader[float]:
    """A reader of finite numbers from `low` to `high`."""

    def read(value: object) -> float:
        result = float(_decimal(value)) + 0.0  # adding zero turns -0.0 into 0.0, so that both name one shard
        if positive and result <= 0:
            raise Mistake(f"must be above 0, got {_shown(value)}")
        if not low <= result <= high:
            allowed = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
            raise Mistake(f"must be {allowed}, got {_shown(value)}")
        return result

    return read


def whole(low: int, high: int) -> Reader[int]:
    """A reader of whole numbers from `low` to `high`. `1e4` and `10_000` are whole numbers too."""

    def read(value: object) -> int:
        result = _decimal(value)
        if re.fullmatch(r"\d{1,3}\.\d{3}", str(value).strip()):
            raise Mistake(f"the point in {_shown(value)} could mark decimals or thousands; write the number without it")
        if result != result.to_integral_value():
            raise Mistake(f"expected a whole number, got {_shown(value)}")
        if not low <= result <= high:
            raise Mistake(f"must be between {low:,} and {high:,}, got {_shown(value)}")
        return int(result)

    return read


def flag(value: object) -> bool:
    """Read true or false, also written as yes, no, on or off."""
    if (result := _FLAGS.get(str(value).lower())) is None:
        raise Mistake(f"expected true or false, got {describe(value)}")
    return result


def text(value: object) -> str:
    """Read text. `no` and `1.10` stay as they were written."""
    if isinstance(value, list) and value:
        raise Mistake("expected one value, got a list; " + ("choose one" if value[1:] else "leave out the brackets"))
    if not isinstance(value, str):
        hint = "; put text that holds brackets or a colon in quotes" if value else ""
        raise Mistake(f"expected text, got {describe(value)}{hint}")
    if odd := re.search(r"[\x00-\x09\x0b-\x1f\x7f\ud800-\udfff]", value):
        raise Mistake(f"holds the control character {odd[0]!r}; to keep a backslash, use single quotes")
    return str(value)


def wording(value: object) -> str | None:
    """Read a label or a caption. One that is left blank is not set."""
    if isinstance(value, list):
        raise Mistake(f"expected text, got {describe(value)}; put text that holds brackets in quotes")
    return None if value is None else text(value)


def name(value: object) -> str:
    """Read the name of a study, an algorithm or a channel set. It becomes part of file names."""
    if isinstance(value, list) and len(value) > 1:
        raise Mistake("expected one name, got a list; choose one, or write a study for each")
    # Normalising can take quadratic time, and what is cut here is far too long for a name in any case.
    result = unicodedata.normalize("NFC", text(value)[:MAX_KEY_CHARACTERS])
    if unsafe := [character for character in result if character in "/\\{}" or not character.isprintable()]:
        raise Mistake(f"a name cannot hold {unsafe[0]!r}; a label or a figure's title can hold any text")
    if not result or result != result.strip() or result.startswith("."):
        raise Mistake("a name cannot be empty, start with a dot, or start or end with a space")
    if len(re.sub("[<>]", "%3C", result).encode()) > MAX_NAME_BYTES:  # as long as it is in a file's name
        raise Mistake(f"a name can have {MAX_NAME_BYTES} bytes at most; a label or a figure's title can be longer")
    return result


def path(value: object) -> Path:
    """Read a path, in which `~` is the home folder."""
    written = text(value)
    if not written.strip():
        raise Mistake("the path is empty")
    if len(written.encode()) > MAX_PATH_BYTES:
        raise Mistake(f"a path can have {MAX_PATH_BYTES:,} bytes at most")
    if "\\" in written:
        raise Mistake("write a path with / between its folders, not a backslash")
    try:
        return Path(written).expanduser()
    except RuntimeError:
        raise Mistake(f"there is no home folder for {describe(value)}") from None


def choice(*allowed: str, advice: str = "") -> Reader[str]:
    """A reader of one of the `allowed` words. Its refusal ends with the `advice`."""

    def read(value: object) -> str:
        if text(value) not in allowed:
            raise Mistake(f"{describe(value)} is not known. {suggest(text(value), allowed)} {advice}".rstrip())
        return str(value)

    return read


def several(item: Reader[T], *, empty: bool = False) -> Reader[tuple[T, ...]]:
    """A reader of a list. One value stands for a list of one."""

    def read(value: object) -> tuple[T, ...]:
        if not isinstance(value, list | tuple):
            return (item(value),)
        if not value and not empty:
            raise Mistake("the list is empty")
        items = []
        for index, entry in enumerate(value):
            with under(index):
                items.append(item(entry))
        return tuple(items)

    return read


def square(item: Reader[T]) -> Reader[tuple[tuple[T, ...], ...]]:
    """A reader of a square matrix, row by row."""

    def read(value: object) -> tuple[tuple[T, ...], ...]:
        if not isinstance(value, list) or not all(isinstance(row, list) for row in value):
            raise Mistake("expected a matrix as a list of rows, as in [[1, 0.5], [0.5, 1]]")
        for index, row in enumerate(value):
            if len(row) != len(value):
                raise Mistake(
                    f"the matrix must be square: it has {len(value)} rows, but {len(row)} entries here", index
                )
        return several(several(item))(value)

    return read


def number_or(plural: Callable[[Reader[float]], Reader[T]], item: Reader[float]) -> Reader[float | T]:
    """A reader of one number for all users or links, or else of a list or a matrix of them."""
    return lambda value: plural(item)(value) if isinstance(value, list) else item(value)


def option(value: object) -> Any:
    """Read an algorithm's option. No model gives its type, so it is what it looks like, and text if it is quoted."""
    if isinstance(value, list):
        return list(several(option, empty=True)(value))
    if isinstance(value, dict):
        options = {}
        for word, entry in value.items():
            with under(word):
                options[word] = option(entry)
        return options
    if not isinstance(value, Bare):
        return value
    if value.lower() in _FLAGS:
        return flag(value)
    written = value.replace("\u2212", "-")
    if _NUMBER.fullmatch(written) or _NOT_FINITE.fullmatch(written) or re.fullmatch(r"[-+]?\d+([,:]\d+)+", written):
        return int(_decimal(value)) if re.fullmatch(rf"[-+]?{_DIGITS}", written) else number()(value)
    return str(value)
