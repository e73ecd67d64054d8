"""`igs rows`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from igs import atomic
from igs.cli.place import Place, results_at
from igs.cli.tables import AsJson, listed, print_json, print_table, score
from igs.errors import InputError

if TYPE_CHECKING:
    import pyarrow as pa

_ALL = "All unless given."


def rows(
    place: Place,
    study: Annotated[str, typer.Argument(metavar="STUDY", help="The study, which is also the figure's name.")],
    *,
    algorithm: Annotated[str | None, typer.Option(help=f"The curve, by its name in the config. {_ALL}")] = None,
    snr_db: Annotated[float | None, typer.Option(help=f"The SNR in dB. {_ALL}")] = None,
    power: Annotated[float | None, typer.Option(help="The largest budget, in place of the SNR.")] = None,
    hwd_variance: Annotated[float | None, typer.Option(help=f"The distortion's variance. {_ALL}")] = None,
    kappa: Annotated[float | None, typer.Option(help=f"The distortion's circularity. {_ALL}")] = None,
    cross_gain_db: Annotated[float | None, typer.Option(help=f"The gain of the cross links. {_ALL}")] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(
            metavar="AXIS=VALUE", help="Any other axis, such as `users=3`, `peak=10` or `constellation=qpsk`."
        ),
    ] = None,
    limit: Annotated[int, typer.Option(min=0, help="The most rows to show in the table.")] = 200,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE.parquet", help="Also save the rows, with every column.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Print the stored rows behind a point of a figure.

    For example: `igs rows results fig7 --algorithm fp-igs --hwd-variance 0.5 --kappa 0.9`
    """
    import pyarrow.parquet as pq

    from igs.audit.lookup import rows_of_point

    results = results_at(place)
    if output and (output.suffix != ".parquet" or output.resolve().is_relative_to(results.root.resolve())):
        raise InputError(f"--output must name a .parquet file outside the results folder, got {output}")
    axes = {"snr_db": snr_db, "power": power, "hwd_variance": hwd_variance, "kappa": kappa}
    table, mean = rows_of_point(
        results, study, algorithm, {**axes, "cross_gain_db": cross_gain_db, **dict(map(_axis_and_value, where or ()))}
    )
    if output:
        with atomic.replacing(output) as temporary:
            pq.write_table(table.replace_schema_metadata(), temporary)
    if as_json:
        print_json(table.to_pylist())
    else:
        _show(table, limit, results.shards)
        if mean:
            part = f", over the {mean.channels:,} channels on which every algorithm has a design"
            line = f"Mean {mean.metric.words}: {score(mean.value)} {mean.metric.unit}".rstrip()
            print(line + part if mean.channels < len(table) else line)


def _axis_and_value(text: str) -> tuple[str, float | str]:
    axis, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise InputError(f"--where takes AXIS=VALUE, as in users=3, got {text!r}")
    try:
        return axis, float(value)
    except ValueError:
        return axis, value


def _columns_to_show(table: "pa.Table", shown: list[dict[str, Any]]) -> list[str]:
    """The columns that tell the rows apart, and then those of the answer."""
    from igs.axes import AXES

    places = ("algorithm", "users", "rx_antennas", "tx_antennas", "kind", *AXES)
    names = [name for name in places if len(table[name].unique()) > 1]
    kinds = table.group_by(["algorithm", "kind"]).aggregate([("options", "count_distinct")])
    if max(kinds["options_count_distinct"].to_pylist()) > 1:  # the study's `vary` sweeps them
        names.append("options")
    names.append("realization")
    if len({tuple(row["alpha"]) for row in shown}) > 1:
        names.append("alpha")
    names.append("objective")
    bounds = [name for name in ("upper_bound", "bound") if any(row[name] >= 0 for row in shown)]
    names += [*bounds[:1], "rates"]
    if any(row["shares"] for row in shown):
        names.append("shares")
    has_matrices = any(row["covariance_re"] for row in shown)
    common = ["p_common"] if any(any(row["p_common"]) for row in shown) else []
    return [*names, "p", *common, "circularity" if has_matrices else "|q|", "status"]


def _show(table: "pa.Table", limit: int, folder: Path) -> None:
    shown = table.slice(0, limit).to_pylist()
    names = _columns_to_show(table, shown)
    print_table(names, ([_cell(row, name) for name in names] for row in shown), left=0)
    files = table["shard"].unique().to_pylist()
    more = f" The first {limit:,} are shown; --limit, --json and --output give more." if len(table) > limit else ""
    source = folder / files[0] if len(files) == 1 else f"{len(files):,} shards"
    print(f"\nRows: {len(table):,}, from {source}.{more}")


def _cell(row: dict[str, Any], name: str) -> str:
    if name == "|q|":
        return listed(map(abs, map(complex, row["q_re"], row["q_im"])), "#.4g")
    if name == "circularity":
        return listed(_circularity(row))
    if name in ("objective", "upper_bound", "bound"):
        return score(row[name]) if row[name] >= 0 else ""
    if isinstance(row[name], list):
        return listed(row[name], ".4f" if name == "rates" else "#.4g")
    return f"{row[name]:g}" if isinstance(row[name], float) else str(row[name])


def _circularity(row: dict[str, Any]) -> list[float]:
    import numpy as np

    from igs.model.design import Design

    shape = 1, row["users"], row["tx_antennas"], row["tx_antennas"]
    p, q = (np.array(row[f"{name}_re"]) + 1j * np.array(row[f"{name}_im"]) for name in ("covariance", "q"))
    return Design(np.reshape(p if len(p) else row["p"], shape), q.reshape(shape)).circularity[0].tolist()
