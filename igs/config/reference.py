"""The config reference, from the model. `make docs` writes it to docs/reference/config.md."""

import inspect

from pydantic.fields import FieldInfo

from igs.channels.files.options import MAX_MEGABYTES
from igs.channels.limits import MAX_REALIZATIONS
from igs.config import limits
from igs.config.algorithm import Variant
from igs.config.channel_set import ChannelSet
from igs.config.figure import Figure, StyleKeys
from igs.config.grid import Grid
from igs.config.settings import Settings
from igs.config.study import KINDS_OF_KEY, Study
from igs.config.values import Section
from igs.model.scenario import MAX_RECEIVED_DB, MAX_USERS

_HEAD = """<!-- Generated from igs/config/ by `make docs`. -->
# Config keys

A config is one YAML file. `igs plan CONFIG` checks it, and a mistake gets one message with the file, the line and the
key. [Studies](studies.md) explains the keys of a study, and [Algorithms](algorithms.md) the methods' options.
"""

_TAIL = f"""## How values are read

- Each key decides its type. So `1e-4` and `10_000` are numbers, `010` is ten, and a study may be called `no`.
- Decimals take a point. Where a comma could be a decimal mark, as in `[0,5, 1]`, the config is refused.
- An axis is sorted and its repeats are dropped, so `[1, .50]` is `[0.5, 1]`.
- An unknown key, or a key given twice, is refused. Anchors and `<<:` work.
- An option of your own algorithm is what it looks like: a number, true or false, a list, a mapping, or text.
  In quotes it is always text.
- The file is UTF-8, or UTF-16 with a byte-order mark.
- A name may hold spaces and accents, but not `/`, `\\`, `{{` or `}}`, and it cannot start with a dot. Two names of one
  kind must differ by more than case. Studies and diagrams count as one kind.

## Limits

| what | limit | what helps |
|---|---|---|
| users | {MAX_USERS} | |
| realizations in a set | {MAX_REALIZATIONS:,} | several sets |
| a channel file | {MAX_MEGABYTES:,} MB | `max_megabytes` |
| jobs, counted study by study | {limits.MAX_JOBS:,} | a larger `realizations_per_shard` |
| realizations in a shard, times K² | {limits.MAX_SHARD_LINKS:,} | a smaller `realizations_per_shard` |
| grid points of a study | {limits.MAX_GRID_POINTS:,} | several studies |
| panels of a figure | {limits.MAX_PANELS} | several studies |
| `points` of a region | {limits.MAX_REGION_POINTS:,} | |
| a received signal over the noise | {MAX_RECEIVED_DB} dB | the units of the channels and of `noise` |
| a name | {limits.MAX_NAME_BYTES} bytes | `label`, or the figure's `title` |
| the config file | {limits.MAX_CONFIG_BYTES:,} bytes | `file:` in place of `matrix:` |
| values, with aliases written out | {limits.MAX_CONFIG_VALUES:,} | fewer aliases |
| characters, with aliases written out | {limits.MAX_CONFIG_CHARACTERS:,} | long text in a file of its own |
| levels of nesting | {limits.MAX_CONFIG_DEPTH} | |
"""


def markdown() -> str:
    """The page."""
    own = [name for name in Study.model_fields if name not in Grid.model_fields]
    sections = [
        _section("Top level", Settings),
        _section("`channels.NAME`", ChannelSet),
        _section("`algorithms.NAME`", Variant),
        _section("`studies.NAME`", Study, own),
        _section("`studies.NAME`: the problems", Grid),
        _section("`studies.NAME.figure`", Figure),
        _section("`studies.NAME.figure.styles.ALGORITHM`", StyleKeys),
    ]
    return "\n".join([_HEAD, *sections, _TAIL])


def _section(title: str, model: type[Section], names: list[str] | None = None) -> str:
    about = inspect.cleandoc(model.__doc__ or "")
    lines = [f"## {title}", "", about, "", "| key | default | meaning |", "|---|---|---|"]
    for name in names or model.model_fields:
        field = model.model_fields[name]
        key, meaning = field.alias or name, str(field.description).replace("|", "\\|")
        if key in KINDS_OF_KEY:
            meaning += f" Kinds: {', '.join(KINDS_OF_KEY[key])}."
        lines.append(f"| `{key}` | {_default(field)} | {meaning} |")
    return "\n".join(lines) + "\n"


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = next(iter(field.default), None) if isinstance(field.default, tuple) else field.default
    if value is None or isinstance(value, dict | Section):
        return ""
    return f"`{value:g}`" if isinstance(value, float) else f"`{str(value).lower()}`"
