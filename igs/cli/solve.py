"""`igs solve`."""

import re
import sys
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

import igs
from igs.algorithms import progress
from igs.algorithms.outcome import solve_problems
from igs.algorithms.problems import ProblemKind, Problems
from igs.algorithms.registry import METHODS, solver_named
from igs.channels.files.description import units_hint
from igs.channels.files.options import MAX_MEGABYTES, PARTS, ReadOptions
from igs.channels.limits import AXIS_NAMES
from igs.cli import answers
from igs.cli.flags import numbers_of, objective_of, options_of, setup_of
from igs.cli.tables import AsJson, print_json
from igs.errors import InputError
from igs.objectives import OBJECTIVES

_FILE, _METHOD, _GOAL = "How to read the file", "How to solve", "What to optimise"


def solve(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Channels: .mat, .npy, .h5, .csv, .xlsx and more.")],
    *,
    snr_db: Annotated[float, typer.Option(help="Each user's budget, or the shared one, over the noise, in dB.")],
    hwd_variance: Annotated[float, typer.Option(help="The variance of the hardware distortion.")] = 0.0,
    kappa: Annotated[float, typer.Option(help="Its circularity: 0 is proper, 1 maximally improper.")] = 0.0,
    noise: Annotated[float, typer.Option(help="The noise power; the budget scales with it.")] = 1.0,
    shared_power: Annotated[
        bool, typer.Option("--shared-power", help="All users share one budget, as they always do on a downlink.")
    ] = False,
    alpha: Annotated[
        str | None, typer.Option(metavar="A1,A2,…", help="The users' weights. Equal unless given.")
    ] = None,
    objective: Annotated[
        str | None,
        typer.Option(
            help=f"{', '.join(OBJECTIVES)}, or your own as module:function. The first unless given; sum-rate for "
            "wmmse.",
            rich_help_panel=_GOAL,
        ),
    ] = None,
    objective_option: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="An option of your own objective; repeatable.", rich_help_panel=_GOAL),
    ] = None,
    min_rates: Annotated[
        str | None,
        typer.Option(
            metavar="R1,R2,…",
            help="The minimum rate in bit/s/Hz: one for all users, or one for each.",
            rich_help_panel=_GOAL,
        ),
    ] = None,
    circuit_power: Annotated[
        float | None, typer.Option(help="The power consumed when nobody sends.", rich_help_panel=_GOAL)
    ] = None,
    inefficiency: Annotated[
        float | None,
        typer.Option(help="The power consumed for each unit of transmit power; 1 unless given.", rich_help_panel=_GOAL),
    ] = None,
    algorithm: Annotated[
        str, typer.Option(help=f"{', '.join(METHODS)}, or your own as module:function.", rich_help_panel=_METHOD)
    ] = "ms-igs",
    peak: Annotated[
        float | None,
        typer.Option(
            help="The largest power in a time slot, as a multiple of the budget; 1 unless given.",
            rich_help_panel=_METHOD,
        ),
    ] = None,
    option: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="An option of the algorithm; repeatable.", rich_help_panel=_METHOD),
    ] = None,
    backend: Annotated[str | None, typer.Option(help="compiled or cvxpy.", rich_help_panel=_METHOD)] = None,
    seed: Annotated[int, typer.Option(min=0, help="For random starts and draws.", rich_help_panel=_METHOD)] = 0,
    cores: Annotated[
        int | None, typer.Option(min=1, help="The cores to use. All unless given.", rich_help_panel=_METHOD)
    ] = None,
    variable: Annotated[
        str | None, typer.Option(help="The variable to read, if the file has several.", rich_help_panel=_FILE)
    ] = None,
    rows: Annotated[str, typer.Option(help="transmitters or receivers.", rich_help_panel=_FILE)] = "transmitters",
    values: Annotated[str | None, typer.Option(help="amplitude, power or db.", rich_help_panel=_FILE)] = None,
    parts: Annotated[
        str | None, typer.Option(help=f"Where a real array has Re and Im: {', '.join(PARTS)}.", rich_help_panel=_FILE)
    ] = None,
    users: Annotated[int | None, typer.Option(help="K, for an ambiguous table.", rich_help_panel=_FILE)] = None,
    axes: Annotated[
        str | None,
        typer.Option(
            metavar="NAME,NAME,…",
            help=f"A name for each axis of the array: {', '.join(AXIS_NAMES)}. With no transmitter it is a downlink.",
            rich_help_panel=_FILE,
        ),
    ] = None,
    realization_axis: Annotated[str | None, typer.Option(help="first or last.", rich_help_panel=_FILE)] = None,
    max_megabytes: Annotated[float, typer.Option(help="The size limit.", rich_help_panel=_FILE)] = MAX_MEGABYTES,
    limit: Annotated[int, typer.Option(min=0, help="The most channels to show in the table.")] = 200,
    as_json: AsJson = False,
) -> None:
    """Solve the channels in a file, with no config and no workflow."""
    from igs.channels.files.read import read_described

    for flag, value, low, high in (
        ("--snr-db", snr_db, -300, 300),
        ("--hwd-variance", hwd_variance, 0, 1e30),
        ("--kappa", kappa, 0, 1),
        ("--noise", noise, 1e-30, 1e30),
    ):
        if not low <= value <= high:
            raise InputError(f"{flag} must be a number from {low:g} to {high:g}, got {value:g}")
    weights, rates = numbers_of("--alpha", alpha), numbers_of("--min-rates", min_rates)
    least = rates[0] if rates and len(rates) == 1 else rates
    solver = solver_named(algorithm)
    parameters = {"min_rates": least, "circuit_power": circuit_power, "inefficiency": inefficiency}
    goal = objective_of(objective, solver, options_of("--objective-option", objective_option or []), parameters)
    options = options_of("--option", option or [])
    if peak is not None:
        if "peak" in options:
            raise InputError("give --peak or --option peak=…, not both")
        options["peak"] = repr(peak)
    reading = ReadOptions(
        variable=variable,
        rows=rows,
        users=users,
        realization_axis=realization_axis,
        max_megabytes=max_megabytes,
        values=values,
        parts=parts,
        axes=None if axes is None else re.findall(r"[^\s,\[\]]+", axes),  # as in a config, it may have brackets
    )
    channels, read = read_described(file, reading)
    if weights is not None and len(weights) != read.users:
        raise InputError(f"--alpha must hold a weight for each of the {read.users} users, got {len(weights)}")
    power, shared_power = noise * 10 ** (snr_db / 10), shared_power or reading.downlink
    scenario = igs.Scenario(channels, power, noise, hwd_variance, kappa * hwd_variance, shared_power=shared_power)
    kind = ProblemKind.of(scenario, goal)
    setup = setup_of(solver, kind, backend, options)
    if hint := units_hint(float(np.abs(channels).max()) ** 2 * 10 ** (snr_db / 10)):
        read = replace(read, notes=(*read.notes, hint))
    if not as_json:
        print(f"{read}\n", flush=True)
    for note in read.notes:
        print(f"Note: {file}: {note}", file=sys.stderr)
    if kappa and not hwd_variance:
        print("Note: --kappa has no effect without distortion. Give --hwd-variance too.", file=sys.stderr)

    problems = Problems.of_call(scenario, goal.with_profile(solver.profile(setup.options, kind)), weights)
    meter = progress.bar if sys.stderr.isatty() else progress.hidden
    with redirect_stdout(sys.stderr):  # what a user's method prints is no part of the table or the JSON
        found = solve_problems(problems, solver, setup._replace(seed=seed, cores=cores, progress=meter))
    for note in found.notes:
        print(f"Note: {note}", file=sys.stderr)
    if not as_json:
        answers.show(found, algorithm, goal, limit)
        return
    problem = {"snr_db": snr_db, "hwd_variance": hwd_variance, "kappa": kappa, "noise": noise, "alpha": weights}
    problem |= {"shared_power": True} if shared_power else {}
    how = {"algorithm": algorithm, "backend": setup.backend, "options": setup.options, "seed": seed}
    facts = {"file": str(file), "channels": read.to_json(), **problem, "objective": goal.to_json(), **how}
    print_json(facts | {"mean_objective": answers.mean_objective(found), "solutions": answers.records(found, goal)})
