"""How `igs solve` prints an outcome."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from igs.algorithms.outcome import Outcome
from igs.cli.tables import listed, print_table, score
from igs.objectives import MaxMin, Objective


def mean_objective(found: Outcome) -> float:
    """Over the channels that have a design, or NaN if none has."""
    values = np.extract(~np.isnan(found.value), found.value)
    return math.fsum(values) / len(values) if len(values) else math.nan


def records(found: Outcome, objective: Objective) -> list[dict[str, object]]:
    """One for each channel, with the names of a shard's columns. A schedule's p and q are its means over time."""
    design = found.design
    columns = {
        "realization": np.arange(len(found.value)),
        "p": design.transmit_power,
        "q_re": design.mean(design.q).real,
        "q_im": design.mean(design.q).imag,
        "rates": found.rates,
        "objective": found.value,
        "upper_bound": found.upper_bound(objective),
        "status": found.status,
        "iterations": found.iterations,
        "bound": found.bound.value,
    }
    if design.has_matrices:
        columns |= {"covariance_re": design.p.real, "covariance_im": design.p.imag}
    if design.common is not None:
        common = design.common
        columns |= {"p_common": common.transmit_power, "q_common_re": common.q.real, "q_common_im": common.q.imag}
        if design.has_matrices:
            columns |= {"covariance_common_re": common.p.real, "covariance_common_im": common.p.imag}
    values = zip(*(column.tolist() for column in columns.values()), strict=True)
    rows = [dict(zip(columns, row, strict=True)) for row in values]
    if design.shares is not None:
        slots = {"shares": design.shares, "slot_p": design.p, "slot_q_re": design.q.real, "slot_q_im": design.q.imag}
        for index, row in enumerate(rows):
            row |= {name: column[index][design.shares[index] > 0].tolist() for name, column in slots.items()}
    return rows


def show(found: Outcome, algorithm: str, objective: Objective, limit: int) -> None:
    """A table of the first `limit` channels, and a line on all of them."""
    count, bounded = len(found.value), not np.isnan(found.bound.value).all()
    bound = ["upper_bound" if objective.maximised else "lower_bound"] if bounded else []
    share = [] if found.design.shares is None else ["share"]
    lines = (line for row in range(min(count, limit)) for line in _lines(found, row, bounded=bounded))
    signals = ["power", "circularity"] if found.design.has_matrices else ["p", "|q|", "arg q, °"]
    common = [] if found.design.common is None else ["p_common"]
    print_table(["channel", "objective", *bound, "rates", *share, *signals, *common, "status"], lines, left=0)
    if found.design.has_matrices:
        print("--json gives the matrices p and q.")
    if count > limit:
        print(f"The first {limit:,} are shown; --limit and --json give more.")

    statuses = ", ".join(f"{number:,} {name}" for name, number in Counter(found.status.tolist()).items())
    solved = int(np.count_nonzero(~np.isnan(found.value)))
    quantity = "objective" if isinstance(objective, MaxMin) else objective.description
    mean = f"mean {quantity} {score(mean_objective(found))} {objective.unit}".rstrip()
    if solved < count:
        mean = f"{mean} over the {solved:,} of {count:,} channels with a design" if solved else "no design"
    print(f"\n{algorithm}: {mean}; {statuses}")


def _lines(found: Outcome, row: int, *, bounded: bool) -> Iterator[list[str]]:
    """A line for a design, or for each time slot of a schedule."""
    design, bound = found.design, [score(found.bound.value[row])] if bounded else []
    head, status = [str(row), score(found.value[row]), *bound, listed(found.rates[row])], str(found.status[row])
    one = design[np.array([row])]
    common = [] if one.common is None else [listed(one.common.transmit_power[0], "#.4g")]
    if design.has_matrices:
        yield [*head, listed(one.transmit_power[0], "#.4g"), listed(one.circularity[0], ".3f"), *common, status]
        return
    if design.shares is None:
        yield [*head, *_signals(design.p[row], design.q[row]), *common, status]
        return
    for share, p, q in zip(design.shares[row], design.p[row], design.q[row], strict=True):
        if share:
            yield [*head, f"{share:.4f}", *_signals(p, q), status]
            head, status = [""] * len(head), ""


def _signals(p: np.ndarray, q: np.ndarray) -> tuple[str, ...]:
    return listed(p, "#.4g"), listed(np.abs(q), "#.4g"), listed(np.angle(q, deg=True), "4.0f")
