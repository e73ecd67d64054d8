"""Compare a plan with its results folder, and bring the folder in line before any job starts."""

import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from igs.fingerprint import bytes_digest
from igs.planning import costs
from igs.planning.plan import JOB_FILE, Job, Plan
from igs.planning.recipes import MAKERS, Output
from igs.store import formats
from igs.store.layout import Results


@dataclass
class Survey:
    """What a run would do. A channel set or a design that is missing is made again, but causes no other job."""

    pending: list[Job] = field(default_factory=list)
    present: list[Job] = field(default_factory=list)
    restorable: list[Job] = field(default_factory=list)  # they lie in superseded/, and move back
    unwanted: list[Path] = field(default_factory=list)  # they move to superseded/
    stale: list[Output] = field(default_factory=list)
    dropped: list[Path] = field(default_factory=list)  # outputs that the config no longer has; they move too

    def notice(self) -> str:
        """What a user must hear, since a manuscript may input these files; nothing if there are none."""
        names = ", ".join(sorted({path.stem for path in self.dropped}))
        return names and f"Not in this config, so their figures and exports move to superseded/: {names}\n"


def survey(plan: Plan) -> Survey:
    """Look at the results folder, and change nothing."""
    results, found = plan.results, Survey()
    recipes = _recipes(results)
    here = {path for folder in (results.shards, results.designs, results.channels) for path in _stored(results, folder)}
    aside = {path.name for path in results.superseded.glob("*/*.parquet")}
    for job in plan.jobs.values():
        state = found.present if job.path in here else found.restorable if job.path.name in aside else found.pending
        state.append(job)
    # A design is only a step to its shards: if none of them is to be made, it need not be solved.
    needed = {job.needs for job in found.pending}
    found.pending = [job for job in found.pending if job.rule != "design" or job in needed]
    found.unwanted = sorted(here - {job.path for job in found.present})

    remade = _studies_of(plan, found.pending)
    for output in plan.outputs:
        current = all(recipes.get(_key(results, path)) == output.recipe and path.is_file() for path in output.files)
        if not current or (found.stale if output.rule == "report" else output.name in remade):
            found.stale.append(output)
            if output.rule == "summarize":
                remade.add(output.name)
    kept = {path for output in plan.outputs for path in output.files}
    found.dropped = [path for key in recipes if (path := results.root / key) not in kept and path.is_file()]
    return found


def settle(plan: Plan, found: Survey) -> None:
    """Do what the survey found, but for running jobs. The caller holds the folder's lock.

    The order makes a kill at any point safe: a stale output is gone before its new recipe is recorded, and a job
    left over from a killed run has lost its spec before its file is moved aside.
    """
    results = plan.results
    for path in found.dropped:
        _move(path, results.aside(path))
    for path in (path for output in found.stale for path in output.files):
        path.unlink(missing_ok=True)
    _prune(results.specs, {results.spec(job.name) for job in found.pending}, "*.json")
    shutil.rmtree(results.scratch, ignore_errors=True)
    results.compiled.unlink(missing_ok=True)
    wanted = {job.path for job in plan.jobs.values()}
    for folder in (results.shards, results.designs, results.channels):
        for path in _stored(results, folder) - wanted:
            _move(path, results.aside(path))
    for job in found.restorable:
        _move(results.aside(job.path), job.path)

    recipes = {_key(results, path): output.recipe for output in plan.outputs for path in output.files}
    for path, record in {results.recipes: {"recipes": recipes}, **plan.files}.items():
        if not formats.holds(path, content := formats.encode(record)):
            formats.write_bytes(path, content, results.scratch)
    for folder in (results.manifest("x").parent, results.looks("x").parent):
        _prune(folder, set(plan.files), "*.json")
    logs = {results.log(job.rule, job.name) for job in plan.jobs.values()}
    logs |= {results.log(output.rule, output.name) for output in plan.outputs}
    for rule in ("channels", "design", "simulate", *MAKERS):
        _prune(results.logs / rule, logs, "*.log")


def outdate(plan: Plan, jobs: list[Job]) -> None:
    """Delete all that shows the rows of these jobs, even if this run's targets do not include it."""
    remade = _studies_of(plan, jobs)
    for output in plan.outputs:
        if remade and (output.rule == "report" or output.name in remade):
            for path in output.files:
                path.unlink(missing_ok=True)


def freeze(plan: Plan, jobs: list[Job]) -> None:
    """Write all that these jobs need to know, so that none of them ever reads the config."""
    results, config = plan.results, plan.config
    shared = {"folder": str(config.folder), "bytes_digest": bytes_digest()}
    for job in jobs:
        record = {**shared, "rule": job.rule, "spec": job.spec, **request(results, job)}
        if job.rule == "channels":
            record |= {"source": config.source(job.spec["channel_set"]).to_json(), "seed": config.seed}
        _write_spec(results, job.name, record)
    _write_spec(results, "compile", {"methods": compiled_methods(jobs)})


def request(results: Results, job: Job) -> dict:
    """Return what Snakemake must know of a job: its inputs, the channel set first, and its size."""
    chain = [job.needs, job.needs.needs] if job.needs else []
    inputs = [_key(results, step.path) for step in reversed(chain) if step]
    held = job.rows if job.needs else min(job.rows, costs.CHANNEL_ROWS)
    return {"inputs": inputs, "seconds": job.seconds, "links": held * job.users**2}


def compiled_methods(jobs: Iterable[Job]) -> list[tuple[str, str]]:
    """Return the (method, backend) pairs that these jobs run compiled."""
    pairs = {(job.spec["method"], job.spec["backend"]) for job in jobs if job.solves}
    return sorted(pair for pair in pairs if pair[1] == "compiled")


def _studies_of(plan: Plan, jobs: Iterable[Job]) -> set[str]:
    chosen = set(jobs)
    return {study for study in plan.manifests if not chosen.isdisjoint(plan.shards(study))}


def _write_spec(results: Results, name: str, record: dict) -> None:
    # Not synced to the disk, which would take minutes for a large plan: every run writes its specs afresh.
    draft = results.scratch / f"{name}.json"
    for folder in (results.scratch, results.specs):
        folder.mkdir(parents=True, exist_ok=True)
    draft.write_bytes(formats.encode(record))
    draft.replace(results.spec(name))


def _recipes(results: Results) -> dict[str, str]:
    """The last run's recipes. A folder of a newer format is refused; damaged plan files are simply written again."""
    with suppress(formats.DamagedError):
        formats.read_json(results.index)
    with suppress(formats.DamagedError):
        recipes = formats.read_json(results.recipes).get("recipes")
        if isinstance(recipes, dict):  # these files may be moved, so none may lie outside the folder
            return {key: value for key, value in recipes.items() if not {"", ".."} & set(key.split("/"))}
    return {}


def _stored(results: Results, folder: Path) -> set[Path]:
    """The files that are ours to move. In shards/ that is any Parquet file, since a stray copy would double rows."""
    files = folder.glob("[!.]*.parquet")
    return {path for path in files if folder == results.shards or JOB_FILE.fullmatch(path.name)}


def _key(results: Results, path: Path) -> str:
    return path.relative_to(results.root).as_posix()


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _prune(folder: Path, kept: set[Path], pattern: str) -> None:
    for path in set(folder.glob(pattern)) - kept:
        path.unlink(missing_ok=True)
