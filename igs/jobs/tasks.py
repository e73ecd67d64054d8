"""What each rule does. A task reads its order or the plan files, and never the config."""

import importlib
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from igs.algorithms import registry
from igs.algorithms.outcome import Outcome
from igs.errors import InputError
from igs.fingerprint import source_stamp
from igs.functions.call import placed
from igs.functions.function import OwnFunction
from igs.jobs import kept, progress, rows, solving
from igs.jobs.job import NOTE
from igs.jobs.watching import Watch
from igs.planning import code, costs
from igs.planning.recipes import MAKERS, files_of
from igs.store import arrow, codec, columns, files, formats, reader
from igs.store.layout import Results, stem
from igs.store.plan_files import Manifest, Receipt, Recipes, read_index, read_manifest
from igs.store.set_aside import move
from igs.store.specs import ChannelSpec, Order, SolveSpec

_PHASES_MATTER = "A model returns complex amplitudes, and not powers. Their phases decide what improper signals gain."


def run(rule: str, results: Results, name: str, cores: int, announce: Callable[[str], None] | None = None) -> None:
    """Do one job. If it solves, `announce` is first told what."""
    if rule in MAKERS:
        _make_output(rule, results, name)
        return
    if not results.order(name).is_file():
        raise InputError(f"no run is waiting for {name}: a later run has made it, or no longer wants it")
    order = formats.read(Order, results.order(name))
    if order.solve:
        if announce:
            announce(_in_words(order.solve))
        _solve(results, name, order, order.solve, cores)
    elif order.channels:
        _draw_channels(results, name, order, order.channels)
    else:
        registry.prepare(order.to_compile, cores)
        results.compiled.touch()


def _in_words(spec: SolveSpec) -> str:
    method = spec.method if spec.algorithm in ("", spec.method) else f"{spec.algorithm} ({spec.method})"
    return f"{method} at {spec.point.in_words()}, on realizations {spec.start} to {spec.stop - 1} of {spec.channel_set}"


def _draw_channels(results: Results, name: str, order: Order, spec: ChannelSpec) -> None:
    record = files.Record(codec.encode(spec), order.source_hash)
    pieces: Iterable[pa.Table] = _channel_pieces(order, spec)
    if spec.functions:
        watch = Watch(results, spec.functions, Path(order.folder))
        with placed(f"channel set {spec.channel_set}, users={spec.source['users']}"):
            pieces = watch.solved(lambda: list(_channel_pieces(order, spec)))
        if not any(arrow.values(piece["channel_im"]).any() for piece in pieces):
            print(f"\n{NOTE} {spec.functions[0].name} gives real channels. {_PHASES_MATTER}", flush=True)
        record = watch.noted_in(record)
        _check_function(spec.functions[0], spec.source["code"], Path(order.folder))
    with _landing(results, results.channels, name) as path:
        files.write(path, pieces, record)


def _channel_pieces(order: Order, spec: ChannelSpec) -> Iterator[pa.Table]:
    from igs.channels.sources import from_json

    source = from_json(dict(order.source))
    for start in range(0, spec.realizations, costs.CHANNEL_ROWS):
        block = source.load(order.seed, start, min(start + costs.CHANNEL_ROWS, spec.realizations))
        values = {"realization": start + np.arange(len(block)), "channel_re": block.real, "channel_im": block.imag}
        yield columns.build(columns.CHANNELS, len(block), values | rows.antenna_columns(block))


def _solve(results: Results, name: str, order: Order, spec: SolveSpec, cores: int) -> None:
    """Pose the job's problems, get their outcome, and store its rows."""
    _check_code(order, spec)
    channel_file = results.root / order.channel_file
    channels = reader.read_channels(channel_file, spec.start, spec.stop)
    mean_gain = reader.read_mean_gain(channel_file) if spec.point["csi_error"] else None
    layout, target = (columns.SHARD, results.shards) if spec.is_shard else (columns.DESIGNS, results.designs)
    older = reader.read(results.root / order.older, layout) if order.older else None
    with placed(spec.point.in_words()) if spec.functions else nullcontext():
        problems = solving.problems_of(spec, channels, mean_gain)
        if older is not None:
            problems = solving.JobProblems(*(part.part(kept.open_rows(older)) for part in problems))
        outcome, record = _outcome_of(results, order, spec, problems, cores)
    _check_code(order, spec)  # again, since modules are loaded as they are first used

    values = rows.stored_values(spec, problems, outcome)
    values |= {"shard": f"{name}.parquet", "fingerprint": order.source_hash}
    values["revision"] = spec.latest_revision.number
    table = columns.build(layout, len(problems.seen), values)
    with _landing(results, target, name) as path:
        files.write(path, table if older is None else kept.with_closed_rows(table, older), record)
    for note in outcome.notes:
        print(f"\n{NOTE} {note}", flush=True)


def _outcome_of(
    results: Results, order: Order, spec: SolveSpec, problems: solving.JobProblems, cores: int
) -> tuple[Outcome, files.Record]:
    """Score the designs of another job, or else solve. The record notes the user's files on which that depended."""
    folder, record = Path(order.folder), files.Record(codec.encode(spec), order.source_hash)
    if order.design_file:
        path = results.root / order.design_file
        designs, lender = reader.read(path, columns.DESIGNS), files.record(path)
        outcome = solving.rescored(spec, rows.stored_answer(designs), problems, folder)
        return outcome, replace(record, user_files=lender.user_files, listing=lender.listing)

    def solve() -> Outcome:
        found = solving.solved(spec, problems.seen, folder, cores, progress.in_log)
        return solving.rescored(spec, found, problems, folder) if spec.is_shard and spec.point.rescored else found

    if not spec.functions:
        return solve(), record
    watch = Watch(results, spec.functions, folder)
    outcome = watch.solved(solve)
    of_the_model = files.record(results.root / order.channel_file).user_files
    return outcome, watch.noted_in(replace(record, user_files=of_the_model))


def _check_code(order: Order, spec: SolveSpec) -> None:
    """Refuse to store one code's numbers under another's name or hash. Untouched files spare us the parsing."""
    identity = code.CodeHashes(Path(order.folder)).of_shard(spec.method, spec.point.objective)
    if identity == spec.code and source_stamp() == order.source_stamp:
        return
    if code.source_hash(code.modules_of(spec), identity) != order.source_hash:
        raise _changed_code(" or ".join([spec.method, *(one.name for one in spec.point.objective.functions)]))


def _check_function(function: OwnFunction, planned: str, folder: Path) -> None:
    if code.identity(function.name, folder) != planned:
        raise _changed_code(function.name)


def _changed_code(name: str) -> InputError:
    return InputError(f"the code of {name} has changed since this run was planned: start the run again")


@contextmanager
def _landing(results: Results, folder: Path, name: str) -> Iterator[Path]:
    """Yield a path to write to, then move the file into `folder`.

    A job may outlive a killed run. If a later run has withdrawn its order, its file goes to superseded/ instead.
    """
    draft, target = results.scratch / f"{uuid.uuid4().hex}.partial", folder / f"{name}.parquet"
    yield draft
    move(draft, target if results.order(name).is_file() else results.aside(target))


def _summarize_with_own_metric(results: Results, manifest: Manifest, folder: Path) -> None:
    from igs.outputs import summary

    assert manifest.own_metric
    watch = Watch(results, [manifest.own_metric], folder)
    table = watch.solved(lambda: summary.summarize(results, manifest.study, folder))
    _check_function(manifest.own_metric, manifest.metric_code, folder)
    summary.store(results, manifest, table, watch.noted_in(summary.record_of(manifest)))


def _make_output(rule: str, results: Results, name: str) -> None:
    index, receipt = read_index(results), results.receipt(rule, name)
    paths = files_of(results, rule, name, index.studies, claims=index.claims)

    def recipe() -> str:
        return formats.read(Recipes, results.recipes).recipes.get(results.key(paths[0]), "")

    before = recipe()
    arguments = [known for known in (*index.studies, *index.diagrams) if stem(known) == name and rule != "report"]
    if rule == "diagram":
        arguments.append(index.diagrams[arguments[0]])
    module, function = MAKERS[rule]
    listed = read_manifest(results, name).shards if rule == "summarize" else ()
    shards = formats.joint_digest(results.shards / shard.file for shard in listed) if listed else ""
    receipt.unlink(missing_ok=True)  # or a kill would leave a new file that looks like a user's edit
    if listed and (manifest := read_manifest(results, name)).own_metric:
        _summarize_with_own_metric(results, manifest, (results.root.resolve() / index.config_path).parent.resolve())
    else:
        getattr(importlib.import_module(module), function)(results, *arguments)
    if recipe() != before:  # this job outlived a killed run, and the next run asks for something else
        for path in (receipt, *([] if recipe() else paths)):
            path.unlink(missing_ok=True)
        raise InputError(f"another run has changed the plan of {name}: start the run again")
    made = Receipt(before, {results.key(path): formats.file_digest(path) for path in paths}, shards)
    formats.write_bytes(receipt, formats.encode(made), results.scratch)
