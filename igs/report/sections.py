"""What the report says about one study: its caption, its settings and its tables."""

import json
from collections import Counter
from dataclasses import dataclass
from math import isnan
from typing import Any

from igs.algorithms.batch import STATUSES
from igs.algorithms.registry import METHODS
from igs.axes import AXES
from igs.figures import style
from igs.figures.chart import setting
from igs.summary.metrics import METRICS, RATE
from igs.summary.stored import Summary

MAX_ROWS = 1000


@dataclass(frozen=True)
class Table:
    """Text cells. The first `words` columns hold words, and the others numbers."""

    head: list[str]
    rows: list[list[str]]
    words: int
    left_out: int = 0


def number(value: float, low: float = float("nan"), high: float = float("nan")) -> str:
    """A value, and its interval if it has a width."""
    if isnan(value):
        return "–"
    digits = ".4f" if abs(value) >= 0.00005 or value == 0 else ".1e"
    interval = f" [{low:{digits}}, {high:{digits}}]" if low < high else ""
    return f"{value:{digits}}{interval}".replace("-", "−")


def caption(summary: Summary) -> str:
    """How to read the figure. It follows the user's own caption, if there is one."""
    manifest, labels = summary.manifest, style.labels(summary)
    kind, reference, n = manifest["kind"], manifest["reference"], manifest["realizations"]
    channels = f"{n:,} realization{'s' * (n != 1)} of “{manifest['channel_set']}”"
    one = f"realization {manifest['realization']} of “{manifest['channel_set']}”"
    average = f"Mean {METRICS[manifest['metric']].words} over {channels}"
    parts = {
        "sweep": [f"{average}."],
        "runtime": [f"{average}, against the mean time of one solve without start-up."],
        "gap": [f"The share of {channels} on which the objective falls short of the reference's by more than a gap."],
        "convergence": [f"The objective after each iteration on {one}. A method without steps is a level line."],
        "region": [
            f"Rate regions of {one}, from {manifest['points']} weights.",
            "A small dot is a design that another design of the same algorithm beats for both users.",
            "A step marks weights at which an algorithm found nothing between its neighbouring designs.",
            "Thin lines are convex hulls (time sharing)." if manifest["time_sharing"] else "",
        ],
    }[kind]
    if n > 1:
        parts.append("Bands and bars are 95% intervals.")
    if reference:
        method = METHODS.get(summary.methods[reference])
        proved = "is not a proved optimum"
        if method and method.certifies:
            proved = f"is the certified optimum{' of proper signals' * method.proper}"
            wider = statuses(summary)[reference]["node_limit"]
            proved += f" (with a wider bound on {wider:,} problems, at its node limit)" if wider else ""
        parts.append(f"The reference, {labels[reference]}{', drawn wide and grey' * (kind != 'gap')}, {proved}.")
    if "i-igs" in summary.methods.values():
        parts.append("I-IGS is our reconstruction.")
    return " ".join(filter(None, parts))


def settings(summary: Summary) -> list[tuple[str, str]]:
    """Names and values."""
    manifest, labels = summary.manifest, style.labels(summary)
    pairs = [("Kind", manifest["kind"]), ("Channels", f"{manifest['channel_set']}, {manifest['users']} users")]
    pairs += [(axis, ", ".join(f"{value:.6g}" for value in sorted(set(summary.table[axis])))) for axis in AXES]
    for key in ("power", "noise", "alpha", "link_variance", "link_complementary_re", "link_complementary_im"):
        values = list(dict.fromkeys(_compact(point[key]) for point in manifest["grid"]))
        told_by_axes = key.startswith("link") and not any(value.startswith("[") for value in values)
        if not (told_by_axes and (not key.endswith("_im") or values == ["0"])):
            pairs += [] if (key, manifest["kind"]) == ("alpha", "region") else [(key, ", ".join(values))]
    pairs.append(("seed", str(manifest["seed"])))
    described = {algorithm["name"]: algorithm for algorithm in manifest["algorithms"]}
    for name, label in labels.items():
        algorithm = described[name]
        options = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in algorithm["options"].items()]
        pairs.append((label, ", ".join(filter(None, [algorithm["method"], algorithm["backend"], *options]))))
    return pairs


def numbers(summary: Summary) -> Table:
    """The summary, with a row for each algorithm and point; for a region, for each weight."""
    kind, labels, frame = summary.manifest["kind"], style.labels(summary), summary.table
    if kind != "region":
        frame = frame.drop_duplicates(["point", "algorithm"], keep="last")
    order = {name: place for place, name in enumerate(labels)}
    records = sorted(frame.to_dict("records"), key=lambda row: (row["point"], order[row["algorithm"]]))
    axes, cells = summary.varying, []
    for row in records[:MAX_ROWS]:
        label = labels[row["algorithm"]]
        if row.get("time_sharing"):
            label, _ = style.time_sharing(row["method"], label, style.REFERENCE)
        cells.append(({"Setting": setting(row, axes)} if axes else {}) | {"Algorithm": label} | _cells(row, labels))
    return Table(list(cells[0]), [list(row.values()) for row in cells], 1 + bool(axes), len(records) - len(cells))


def statuses(summary: Summary) -> dict[str, Counter[str]]:
    """How each algorithm's solves ended."""
    counts, frame = {}, summary.table
    if summary.manifest["kind"] != "region":
        frame = frame.drop_duplicates(["point", "algorithm"])
    for name in summary.methods:
        rows = frame[frame["algorithm"] == name]
        if "status" in rows:
            counts[name] = Counter(status for status in rows["status"] if status)
        else:
            counts[name] = Counter({key[2:]: int(rows[key].sum()) for key in rows.columns if key.startswith("n_")})
    return counts


def status_table(counts: dict[str, Counter[str]], heading: str) -> Table:
    """Counts with a column for each status."""
    names = list(dict.fromkeys([*STATUSES, *(status for count in counts.values() for status in count)]))
    rows = [[key, f"{count.total():,}", *(f"{count[name]:,}" for name in names)] for key, count in counts.items()]
    return Table([heading, "Solves", *names], rows, 1)


def _cells(row: dict[Any, Any], labels: dict[str, str]) -> dict[str, str]:
    time = {"ms a solve": "–" if isnan(row["seconds"]) else f"{1e3 * row['seconds']:,.3f}"}
    if "mean" not in row:
        if "iteration" in row:
            cells = {"Iterations": str(row["iteration"]), f"Objective ({RATE})": number(row["final_objective"])}
        else:
            names = {"α₁": "alpha_1", "R₁": "rate_1", "R₂": "rate_2", "Objective": "objective"}
            cells = {head: number(row[name]) for head, name in names.items()}
        return cells | {"Upper bound": number(row["upper_bound"]), "Status": row["status"] or "–"} | time
    cells = {
        "Mean [95%]": number(row["mean"], row["ci_low"], row["ci_high"]),
        "Median": number(row["median"]),
        "5% outage": number(row["outage_5"]),
    }
    if row["baseline"]:
        cells[f"Gain over {labels[row['baseline']]} [95%]"] = number(
            row["gain"], row["gain_ci_low"], row["gain_ci_high"]
        )
    if row["reference"]:
        cells |= {f"Gap to {labels[row['reference']]}": number(row["gap"]), "Largest gap": number(row["gap_max"])}
    return cells | time


def _compact(values: Any) -> str:
    """A number, a list or a matrix; a single number where all are the same."""
    if not isinstance(values, list):
        return f"{values:.6g}"
    parts = [_compact(value) for value in values]
    return parts[0] if len(set(parts)) == 1 and not parts[0].startswith("[") else f"[{', '.join(parts)}]"
