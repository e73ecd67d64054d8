"""`igs solve`."""

import math
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

import igs
from igs.algorithms.registry import METHODS, find
from igs.channels.description import units_hint
from igs.channels.options import MAX_MEGABYTES, PARTS, ReadOptions
from igs.cli.tables import AsJson, listed, print_json, print_table, tracked
from igs.errors import InputError

_FILE, _METHOD = "How to read the file", "How to solve"


def solve(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Channels: .mat, .npy, .h5, .csv, .xlsx and more.")],
    snr_db: Annotated[float, typer.Option(help="Each user's budget over the noise power, in dB.")],
    hwd_variance: Annotated[float, typer.Option(help="The variance of the hardware distortion.")] = 0.0,
    kappa: Annotated[float, typer.Option(help="Its circularity: 0 is proper, 1 maximally improper.")] = 0.0,
    noise: Annotated[float, typer.Option(help="The noise power; the budget scales with it.")] = 1.0,
    alpha: Annotated[
        str | None, typer.Option(metavar="A1,A2,…", help="The users' weights. Equal unless given.")
    ] = None,
    algorithm: Annotated[str, typer.Option(help=f"{', '.join(METHODS)}.", rich_help_panel=_METHOD)] = "ms-igs",
    option: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="An option of the algorithm; repeatable.", rich_help_panel=_METHOD),
    ] = None,
    backend: Annotated[str | None, typer.Option(help="compiled or cvxpy.", rich_help_panel=_METHOD)] = None,
    seed: Annotated[int, typer.Option(min=0, help="For random starts and draws.", rich_help_panel=_METHOD)] = 0,
    cores: Annotated[int | None, typer.Option(min=1, help="All unless given.", rich_help_panel=_METHOD)] = None,
    variable: Annotated[str | None, typer.Option(help="Which, of several.", rich_help_panel=_FILE)] = None,
    rows: Annotated[str, typer.Option(help="transmitters or receivers.", rich_help_panel=_FILE)] = "transmitters",
    values: Annotated[str | None, typer.Option(help="amplitude, power or db.", rich_help_panel=_FILE)] = None,
    parts: Annotated[
        str | None, typer.Option(help=f"Where a real array has Re and Im: {', '.join(PARTS)}.", rich_help_panel=_FILE)
    ] = None,
    users: Annotated[int | None, typer.Option(help="K, for an ambiguous table.", rich_help_panel=_FILE)] = None,
    realization_axis: Annotated[str | None, typer.Option(help="first or last.", rich_help_panel=_FILE)] = None,
    max_megabytes: Annotated[float, typer.Option(help="The size limit.", rich_help_panel=_FILE)] = MAX_MEGABYTES,
    limit: Annotated[int, typer.Option(min=0, help="The most channels to show in the table.")] = 200,
    as_json: AsJson = False,
) -> None:
    """Solve the channels in a file, with no config and no workflow."""
    from igs.channels.read import read_described

    for flag, value, low, high in (
        ("--snr-db", snr_db, -300, 300),
        ("--hwd-variance", hwd_variance, 0, 1e30),
        ("--kappa", kappa, 0, 1),
        ("--noise", noise, 1e-30, 1e30),
    ):
        if not low <= value <= high:
            raise InputError(f"{flag} must be a number from {low:g} to {high:g}, got {value:g}")
    method, weights, options = find(algorithm), _weights(alpha), _options(option or [])
    reading: dict[str, Any] = {"variable": variable, "rows": rows, "users": users, "realization_axis": realization_axis}
    channels, read = read_described(
        file, ReadOptions(**reading, values=values, parts=parts, max_megabytes=max_megabytes)
    )
    if weights is not None and len(weights) != channels.shape[-1]:
        raise InputError(f"--alpha must hold a weight for each of the {channels.shape[-1]} users, got {len(weights)}")
    backend, options = method.resolve(options, channels.shape[-1], backend)
    setting = noise * 10 ** (snr_db / 10), noise, hwd_variance, kappa * hwd_variance
    igs.Scenario(channels, *setting)  # refuses a channel that is too strong now, and by its place in the file
    if hint := units_hint(float(np.abs(channels).max()) ** 2 * 10 ** (snr_db / 10)):
        read = replace(read, notes=(*read.notes, hint))
    if not as_json:
        print(f"{read}\n", flush=True)
    for note in read.notes:
        print(f"Note: {file}: {note}", file=sys.stderr)

    solutions: list[dict[str, Any]] = []
    block = max(len(channels) // 100, 8)
    for start in tracked(range(0, len(channels), block), "Solving"):
        scenario = igs.Scenario(channels[start : start + block], *setting)
        best = igs.solve(scenario, algorithm, alpha=weights, seed=seed, backend=backend, cores=cores, **options)
        solutions += _records(best, start)
    mean = math.fsum(one["objective"] for one in solutions) / len(solutions)
    if as_json:
        problem = {"snr_db": snr_db, "hwd_variance": hwd_variance, "kappa": kappa, "noise": noise, "alpha": weights}
        how = {"algorithm": algorithm, "backend": backend, "options": options, "seed": seed}
        print_json(
            {
                "file": str(file),
                "channels": read.to_json(),
                **problem,
                **how,
                "mean_objective": mean,
                "solutions": solutions,
            }
        )
        return
    _show(solutions[:limit], method.certifies)
    if len(solutions) > limit:
        print(f"The first {limit:,} are shown; --limit and --json give more.")
    statuses = ", ".join(f"{count:,} {name}" for name, count in Counter(one["status"] for one in solutions).items())
    print(f"\n{algorithm}: mean objective {mean:.6f} bit/s/Hz; {statuses}")


def _weights(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(word) for word in text.split(",")]
    except ValueError:
        raise InputError(f"--alpha must be numbers between commas, such as 0.3,0.7; got {text!r}") from None


def _options(pairs: list[str]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for pair in pairs:
        name, equals, text = (part.strip() for part in pair.partition("="))
        if not equals:
            raise InputError(f"--option must be NAME=VALUE, such as starts=40; got {pair!r}")
        try:
            options[name] = float(text)
        except ValueError:
            options[name] = text
    return options


def _records(best: igs.Solution, start: int) -> list[dict[str, Any]]:
    """One for each channel, with the names of a shard's columns."""
    columns = {"realization": start + np.arange(len(best.p)), "p": best.p, "q_re": best.q.real, "q_im": best.q.imag}
    columns |= {name: getattr(best, name) for name in ("rates", "objective", "upper_bound", "status", "iterations")}
    values = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in values]


def _show(solutions: list[dict[str, Any]], bounded: bool) -> None:
    scores = ["objective", "upper_bound"] if bounded else ["objective"]
    lines = [
        [
            str(one["realization"]),
            *(f"{one[name]:.6f}" for name in scores),
            listed(one["rates"]),
            listed(one["p"], "#.4g"),
            listed(np.hypot(one["q_re"], one["q_im"]), "#.4g"),
            listed(np.degrees(np.arctan2(one["q_im"], one["q_re"])), "4.0f"),
            one["status"],
        ]
        for one in solutions
    ]
    print_table(["channel", *scores, "rates", "p", "|q|", "arg q, °", "status"], lines, left=0)
