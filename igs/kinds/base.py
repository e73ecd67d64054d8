"""What a kind of study says about itself. The config, the planner, the summary, the figure and the report ask it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from igs.figures.chart import Chart
from igs.model import Scenario
from igs.summary.stored import Summary
from igs.summary.study_rows import Block, StudyRows

Row = Mapping[Any, Any]


@dataclass(frozen=True)
class Kind:
    """One kind of study.

    Attributes:
        keys: those of the config's keys that only some kinds take. `igs.config.study` says how each is read.
        summarize: the summary's rows at one grid point.
        chart: its figure.
        heading: what the figure shows, for a study that has no title.
        caption: how to read the figure, as sentences.
        cells: a row of the summary as the report's table shows it, given the algorithms' labels.
        columns: its own columns in the summary, as far as an option might have their names.
        rows: the `kind` column of its shards. Kinds that agree here share their shards.
        one_channel: it solves one realization, and not the whole set.
        takes_all_channels: it also takes `realization: all`.
        weights: the α at which to solve, given the problem, `points` and the profile, if not the study's own.
    """

    name: str
    keys: tuple[str, ...]
    summarize: Callable[[StudyRows, int], Iterator[Block]]
    chart: Callable[[Summary], Chart]
    heading: Callable[[Summary], str]
    caption: Callable[[Summary], list[str]]
    cells: Callable[[Row, Mapping[str, str]], dict[str, str]]
    columns: tuple[str, ...] = ()
    rows: str = "sweep"
    one_channel: bool = False
    weights: Callable[[Scenario, int, str], list[list[float]]] | None = None
    takes_all_channels: bool = False
    max_min_only: bool = False
    two_users_only: bool = False
    needs_reference: bool = False
    draws_bounds: bool = False
