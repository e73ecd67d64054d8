"""What each rule does. A task reads its frozen spec or the plan files, and never the config."""

import importlib
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from igs.algorithms import registry
from igs.errors import InputError
from igs.fingerprint import bytes_digest
from igs.planning import code, costs
from igs.planning.recipes import MAKERS, files_of
from igs.runner import solving as rows
from igs.store import columns as schema
from igs.store import files as store
from igs.store import formats
from igs.store.layout import Results, stem

Record = dict[str, Any]


def run(rule: str, results: Results, name: str, cores: int) -> None:
    """Do one job."""
    if rule in MAKERS:
        _make_output(rule, results, name)
        return
    if not results.spec(name).is_file():
        raise InputError(f"no run is waiting for {name}: a later run has made it, or no longer wants it")
    frozen = formats.read_json(results.spec(name))
    if rule == "compile":
        registry.prepare(map(tuple, frozen["methods"]))
        results.compiled.touch()
    elif rule == "channels":
        with _landing(results, results.channels, name) as path:
            store.write(path, _channel_pieces(frozen), spec=frozen["spec"], fingerprint=frozen["bytes_digest"])
    else:
        _solve(rule, results, name, frozen, cores)


def _channel_pieces(frozen: Record) -> Iterator[pa.Table]:
    from igs.channels.sources import from_json

    source, count = from_json(frozen["source"]), frozen["spec"]["realizations"]
    for start in range(0, count, costs.CHANNEL_ROWS):
        block = source.load(frozen["seed"], start, min(start + costs.CHANNEL_ROWS, count))
        columns = {"realization": start + np.arange(len(block)), "channel_re": block.real, "channel_im": block.imag}
        yield schema.build(schema.CHANNELS, len(block), columns)


def _solve(rule: str, results: Results, name: str, frozen: Record, cores: int) -> None:
    spec = frozen["spec"]
    _check_code(frozen)
    channel_file, *design_file = (results.root / path for path in frozen["inputs"])
    channels = store.read_block(channel_file, spec["start"], spec["stop"], len(spec["point"]["power"]))
    realizations, scenario, alpha = rows.problems(spec, channels)
    if design_file:
        answer = rows.evaluated(_read_design(design_file[0]), scenario, alpha)
    else:
        answer = rows.solved(spec, realizations, scenario, alpha, Path(frozen["folder"]), cores)
    _check_code(frozen)  # again, since modules are loaded as they are first used

    columns = {**spec, **spec["point"], **rows.problem_columns(scenario, alpha), **answer}
    columns |= {"realization": realizations, "options": formats.canonical(spec["options"]), "shard": f"{name}.parquet"}
    if spec.get("kind") != "convergence":
        columns["trace"] = np.empty((1, 0))
    layout, folder = (schema.DESIGNS, results.designs) if rule == "design" else (schema.SHARD, results.shards)
    with _landing(results, folder, name) as path:
        store.write(path, schema.build(layout, len(alpha), columns), spec=spec, fingerprint=spec["fingerprint"])


def _read_design(path: Path) -> Record:
    store.verify(path)
    table = store.read(path)
    design = {name: schema.matrix(table[name]) for name in ("p", "q_re", "q_im")}
    design |= {name: schema.values(table[name]) for name in ("iterations", "seconds")}
    return design | {"status": table["status"].to_pylist()}


def _check_code(frozen: Record) -> None:
    """Refuse to store one code's numbers under another's fingerprint. Unchanged bytes spare us the parsing."""
    spec = frozen["spec"]
    if spec["method"] in registry.METHODS and bytes_digest() == frozen["bytes_digest"]:
        return
    if code.of_method(spec["method"], spec["backend"], Path(frozen["folder"])) != spec["fingerprint"]:
        raise InputError(f"the code of {spec['method']} has changed since this run was planned: start the run again")


@contextmanager
def _landing(results: Results, folder: Path, name: str) -> Iterator[Path]:
    """Yield a path to write to, then move the file into `folder`.

    A job may outlive a killed run. If a later run has withdrawn its spec, its file goes to superseded/ instead.
    """
    draft, target = results.scratch / f"{uuid.uuid4().hex}.partial", folder / f"{name}.parquet"
    yield draft
    if not results.spec(name).is_file():
        target = results.aside(target)
    target.parent.mkdir(parents=True, exist_ok=True)
    draft.replace(target)


def _make_output(rule: str, results: Results, name: str) -> None:
    files = files_of(results, rule, name)

    def recipe() -> str | None:
        return formats.read_json(results.recipes)["recipes"].get(files[0].relative_to(results.root).as_posix())

    before, index = recipe(), formats.read_json(results.index)
    arguments = [known for known in (*index["studies"], *index["diagrams"]) if stem(known) == name and rule != "report"]
    if rule == "diagram":
        arguments.append(index["diagrams"][arguments[0]])
    module, function = MAKERS[rule]
    getattr(importlib.import_module(module), function)(results, *arguments)
    if recipe() != before:  # this job outlived a killed run, and the next run asks for something else
        for path in files:
            path.unlink(missing_ok=True)
        raise InputError(f"another run has changed the plan of {name}: start the run again")
