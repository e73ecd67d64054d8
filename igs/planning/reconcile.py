"""Bring a results folder in line with a plan, before any job starts. The caller holds the folder's lock."""

import shutil
from collections.abc import Collection

from igs.atomic import SUFFIX
from igs.planning import code, recipes, shared_folder
from igs.planning.compare import FolderDiff
from igs.planning.plan import Job, Plan
from igs.store import formats, legacy, migrate
from igs.store.layout import JOB_FILE, Results
from igs.store.plan_files import Receipt, Recipes
from igs.store.set_aside import SetAside, move
from igs.store.specs import SolveSpec


def reconcile_folder(diff: FolderDiff) -> None:
    """Do all that the comparison found, but for running jobs. Stale figures stay until their jobs replace them.

    The order makes a kill at any point safe. An output is marked stale before its shards change, and a job left over
    from a killed run loses its order before its file is moved aside.
    """
    plan, results = diff.plan, diff.plan.results
    if not results.index.exists():  # the index shows that the folder is ours, so it comes before all else
        formats.write(results.index, plan.files.index)
    aside = SetAside(results)
    try:
        _keep_outputs(diff, aside)
        for output in diff.stale:
            _mark_stale(results, output)
        for path in set(results.orders.glob("*.json")) - {results.order(job.name) for job in diff.pending}:
            path.unlink(missing_ok=True)
        shutil.rmtree(results.scratch, ignore_errors=True)
        results.compiled.unlink(missing_ok=True)
        _sort_job_files(diff, aside)
    finally:
        aside.save()
    diff.inputs.save()
    for job in diff.to_migrate:
        _migrate(plan, job)
    wanted = Recipes(
        {results.key(path): output.recipe for output in plan.outputs for path in output.files},
        {job.path.name: job.spec.channel_set for job in plan.jobs.values() if job.rule == "channels"},
    )
    for path, content in {results.recipes: wanted, **plan.files.by_path(results)}.items():
        formats.write(path, content, results.scratch)
    _delete_leftovers(diff)


def mark_outputs_stale(plan: Plan, jobs: Collection[Job]) -> None:
    """Have all that shows the rows of these jobs made again, by a later run if this one's targets leave it out."""
    remade = plan.studies_of(jobs)
    for output in plan.outputs:
        if remade and (output.rule == "report" or output.name in remade):
            _mark_stale(plan.results, output)


def _mark_stale(results: Results, output: recipes.Output) -> None:
    """The receipt loses its recipe, but still shows an edit that is made before the files are replaced."""
    found = {results.key(path): formats.file_digest(path) for path in output.files if path.is_file()}
    formats.write(results.receipt(output.rule, output.name), Receipt("", found))


def _keep_outputs(diff: FolderDiff, aside: SetAside) -> None:
    """Put away each output that this run would not give back: an edited one, a dropped one, another config's."""
    results, other = diff.plan.results, diff.last_run.other_config
    for path in diff.edited:
        aside.quarantine(path, ours=False, keep_in_place=True)
    shared_folder.note_needs(aside, diff.plan.config, diff.last_run.index, diff.last_run.outputs)
    if other:
        for path in (path for output in diff.stale for path in output.files if path.is_file()):
            aside.supersede(path, keep_in_place=True)
    made = recipes.digests_when_made(results) if diff.dropped else {}
    for path in diff.dropped:
        if made.get(path) in (None, formats.file_digest(path)) and not diff.last_run.was_edited_since(path):
            aside.supersede(path)
        else:
            aside.quarantine(path, ours=False)


def _sort_job_files(diff: FolderDiff, aside: SetAside) -> None:
    results = diff.plan.results
    for path in diff.damaged:
        aside.quarantine(path)
    # A job that outlived a killed run may have landed its file since the comparison.
    wanted = {job.path for job in diff.plan.jobs.values()}
    stored = (path for folder in results.job_folders for path in folder.glob("*.parquet"))
    for path in {*diff.unwanted, *(path for path in stored if JOB_FILE.fullmatch(path.name) and path not in wanted)}:
        aside.supersede(path, ours=path not in diff.last_run.strays)
    for job in diff.restorable:
        move(results.aside(job.path), job.path)


def _migrate(plan: Plan, job: Job) -> None:
    spec, folder, noted = job.spec, plan.config.folder, None
    if isinstance(spec, SolveSpec) and not spec.solver.built_in:
        noted = legacy.guess_user_files(code.source_files(spec.method, folder), spec.options, folder)
    migrate.migrate(job.path, plan.results.scratch, noted)


def _delete_leftovers(diff: FolderDiff) -> None:
    """The plan files, receipts and logs of what the config no longer has."""
    plan, results = diff.plan, diff.plan.results
    gone = {path(study) for study in diff.last_run.studies for path in (results.manifest, results.presentation)}
    names = {path.stem for path in diff.last_run.outputs}
    gone |= {path(rule, name) for rule in recipes.MAKERS for name in names for path in (results.receipt, results.log)}
    for rule in ("channels", "design", "simulate"):
        logs = (results.logs / rule).glob("*.log")
        gone |= {log for log in logs if JOB_FILE.fullmatch(f"{log.stem}.parquet") and log.stem not in plan.jobs}
    gone |= set(results.plan.glob(f".{'[0-9a-f]' * 32}{SUFFIX}"))  # a run was killed as it wrote its first index
    kept = {path(output.rule, output.name) for output in plan.outputs for path in (results.receipt, results.log)}
    for path in gone - kept - plan.files.by_path(results).keys():
        path.unlink(missing_ok=True)
