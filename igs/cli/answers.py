"""How `igs solve` prints solutions and schedules."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from igs import Schedule, Solution
from igs.cli.tables import listed, print_table, score
from igs.objectives import Objective

Answers = Solution | Schedule  # a batch


def mean_objective(found: Answers) -> float:
    """Over the channels that have a design, or NaN if none has."""
    values = np.extract(~np.isnan(found.objective), found.objective)
    return math.fsum(values) / len(values) if len(values) else math.nan


def records(found: Answers) -> list[dict[str, Any]]:
    """One for each channel, with the names of a shard's columns. A schedule's p and q are its means over time."""
    p, q, slots = found.p, found.q, {}
    if isinstance(found, Schedule):
        slots = {"shares": found.shares, "slot_p": p, "slot_q_re": q.real, "slot_q_im": q.imag}
        p, q = ((found.shares[..., None] * part).sum(axis=1) for part in (p, q))
    columns = {"realization": np.arange(len(found)), "p": p, "q_re": q.real, "q_im": q.imag}
    columns |= {name: getattr(found, name) for name in ("rates", "objective", "upper_bound", "status", "iterations")}
    columns["bound"] = np.asarray(_bound(found))
    values = zip(*(column.tolist() for column in columns.values()), strict=True)
    rows = [dict(zip(columns, row, strict=True)) for row in values]
    for index, row in enumerate(rows):
        row |= {name: column[index][slots["shares"][index] > 0].tolist() for name, column in slots.items()}
    return rows


def show(found: Answers, algorithm: str, objective: Objective, limit: int) -> None:
    """A table of the first `limit` channels, and a line on all of them."""
    bounded = not np.isnan(_bound(found)).all()
    scores = ["objective", *["upper_bound" if objective.maximised else "lower_bound"] * bounded]
    share = ["share"] * isinstance(found, Schedule)
    lines = (line for row in range(min(len(found), limit)) for line in _lines(row, found[row], bounded))
    print_table(["channel", *scores, "rates", *share, "p", "|q|", "arg q, °", "status"], lines, left=0)
    if len(found) > limit:
        print(f"The first {limit:,} are shown; --limit and --json give more.")

    statuses = ", ".join(f"{count:,} {name}" for name, count in Counter(np.ravel(found.status).tolist()).items())
    solved = int(np.count_nonzero(~np.isnan(found.objective)))
    words = "objective" if objective.name == "max-min" else objective.words
    mean = f"mean {words} {score(mean_objective(found))} {objective.unit}"
    if solved < len(found):
        mean = f"{mean} over the {solved:,} of {len(found):,} channels with a design" if solved else "no design"
    print(f"\n{algorithm}: {mean}; {statuses}")


def _bound(found: Answers) -> Any:
    return found.bound if isinstance(found, Solution) else found.upper_bound


def _lines(number: int, one: Answers, bounded: bool) -> Iterator[list[str]]:
    """A line for a design, or for each slot of a schedule."""
    head = [str(number), score(one.objective), *[score(_bound(one))] * bounded, listed(one.rates)]
    status = str(one.status)
    shares = one.shares if isinstance(one, Schedule) else [None]
    for share, p, q in zip(shares, np.atleast_2d(one.p), np.atleast_2d(one.q), strict=True):
        if share != 0:
            design = listed(p, "#.4g"), listed(np.abs(q), "#.4g"), listed(np.angle(q, deg=True), "4.0f")
            yield [*head, *([] if share is None else [f"{share:.4f}"]), *design, status]
            head, status = [""] * len(head), ""
