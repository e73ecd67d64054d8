"""Compare what a config asks for with its results folder. Nothing here changes the folder."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from igs.planning import ownership, reasons
from igs.planning.checks import FileChecks
from igs.planning.designs import missing_design
from igs.planning.inventory import Inventory
from igs.planning.plan import Job, Plan, make
from igs.planning.recipes import Output
from igs.planning.user_inputs import InputChecks
from igs.store import formats
from igs.store.layout import Results
from igs.store.plan_files import Receipt
from igs.store.specs import SolveSpec
from igs.wording import counted

if TYPE_CHECKING:
    from igs.config.config import Config


@dataclass
class FolderDiff:
    """What a run would do. A missing channel set or file of designs is made again, but causes no other job."""

    plan: Plan
    last_run: ownership.LastRun
    inputs: InputChecks
    pending: list[Job] = field(default_factory=list)
    present: list[Job] = field(default_factory=list)
    restorable: list[Job] = field(default_factory=list)  # they lie in superseded/, and move back
    to_migrate: list[Job] = field(default_factory=list)  # they lack columns, and get them
    unwanted: list[Path] = field(default_factory=list)  # they move to superseded/
    damaged: dict[Path, str] = field(default_factory=dict)  # they move to damaged/, for this reason
    stale: list[Output] = field(default_factory=list)
    edited: list[Path] = field(default_factory=list)  # outputs that are not as we made them; damaged/ gets a copy
    dropped: list[Path] = field(default_factory=list)  # outputs that the config no longer has; they are superseded
    reasons: Counter[str] = field(default_factory=Counter)  # why shards that were solved before are solved again

    def notice(self) -> str:
        """What a user must hear before the run, line by line; often nothing."""
        results, lines = self.plan.results, [f"Note: {note}" for note in self.plan.config.notes]
        if self.last_run.other_config:
            lines.append(
                f"{results.root} was last used by {self.last_run.other_config}. That config's shards, figures, exports "
                "and report are kept in superseded/, and this one's take their place. To keep both in view, give each "
                "config its own `results` folder."
            )
        if names := ", ".join(sorted({path.stem for path in self.dropped if path.suffix != ".tex"})):
            lines.append(f"Not in this config, so their figures and exports move to superseded/: {names}")
        lines += [f"{path}: {why}. It moves to damaged/, and is made again." for path, why in self.damaged.items()][:10]
        lines += [f"{path} is not as igs made it. It is made again, and damaged/ keeps a copy." for path in self.edited]
        lines += [f"Solving {counted(count, 'shard')} again: {why}." for why, count in self.reasons.most_common()]
        return "".join(f"{line}\n" for line in lines)


def compare(config: "Config", *, retry_open: bool = False) -> FolderDiff:
    """Plan the config, and look at its results folder. A folder in which igs would harm other files is refused.

    With `retry_open`, the proofs that an earlier revision of a method left open are to be solved again.
    """
    results = Results(config.results)
    last_run = ownership.check_folder(config)
    inventory = Inventory(results)
    plan = make(config, inventory)
    checks = FileChecks(config.folder, InputChecks(plan, last_run, inventory.paths), retry_open=retry_open)
    while True:  # an older file that proves unusable must be solved again under today's name, so the plan changes
        diff = _compare(plan, last_run, inventory, checks)
        if not any(job.name in checks.unusable and _has_older_name(job, plan) for job in diff.plan.jobs.values()):
            break
        del diff, plan  # a large plan must not be held twice
        plan = make(config, inventory, checks.unusable)
    wanted = {job.path for job in diff.present} | checks.damaged.keys()
    diff.unwanted = sorted({*inventory.in_use.values(), *last_run.strays} - wanted)
    diff.damaged, diff.plan.retried = checks.damaged, checks.retried
    diff.reasons = reasons.for_solving_again(
        diff.pending, diff.unwanted, inventory, checks.unusable, last_run, plan.code
    )
    return diff


def _has_older_name(job: Job, plan: Plan) -> bool:
    if not isinstance(spec := job.spec, SolveSpec):
        return False
    today = spec.latest_revision.number, plan.code.of_shard(spec.method, spec.point.objective)
    return bool(spec.fingerprint) or (spec.revision, spec.code) != today


def _compare(plan: Plan, last_run: ownership.LastRun, inventory: Inventory, checks: FileChecks) -> FolderDiff:
    diff = FolderDiff(plan, last_run, checks.inputs)
    outdated = {output for output in plan.outputs if not _is_current(diff, inventory, output)}
    # The job of a current summary has verified its shards as they are now. That saves most of the time of a plan.
    current = (output for output in plan.outputs if output.rule == "summarize" and output not in outdated)
    verified = {job for output in current for job in plan.shards(output.name)}

    _sort_jobs(diff, inventory, checks, verified)
    remade = plan.studies_of(diff.pending)
    for output in plan.outputs:
        if output in outdated or (diff.stale if output.rule == "report" else output.name in remade):
            diff.stale.append(output)
            if output.rule == "summarize":
                remade.add(output.name)
    kept = {path for output in plan.outputs for path in output.files}
    diff.dropped = [path for path in last_run.outputs if path not in kept and path.is_file()]
    return diff


def _sort_jobs(diff: FolderDiff, inventory: Inventory, checks: FileChecks, verified: set[Job]) -> None:
    """Find which jobs' files are present, which can be restored, and which are pending."""
    plan = diff.plan
    needed: set[Job | None] = set()
    lost: set[str] = set()  # designs from which a present shard was made
    for job in reversed(plan.jobs.values()):  # a job comes after those that it needs
        path = inventory.find(job.name)
        if path and checks.is_usable(job, path, verified=job in verified):
            (diff.present if path == job.path else diff.restorable).append(job)
            if path in checks.to_migrate:
                diff.to_migrate.append(job)
            if job.needs and job.needs.rule == "design" and _has_lost_design(job, inventory):
                lost.add(job.needs.name)
        elif job.rule != "design" or job in needed or job.name in lost or path in checks.damaged:
            diff.pending.append(job)
            needed |= {job.needs, job.needs and job.needs.needs}
    diff.pending.reverse()


def _has_lost_design(job: Job, inventory: Inventory) -> bool:
    return isinstance(job.spec, SolveSpec) and missing_design(job.spec, inventory) is not None


def _is_current(diff: FolderDiff, inventory: Inventory, output: Output) -> bool:
    """Whether the files are those that its job made from today's recipe and shards. Edits are noted in `diff`."""
    results = diff.plan.results
    receipt = formats.read_or_none(Receipt, results.receipt(output.rule, output.name))
    found = [path for path in output.files if path.is_file() and path.stat().st_size]
    if receipt is None:
        diff.edited += [
            path for path in found if path not in diff.last_run.outputs or diff.last_run.was_edited_since(path)
        ]
        return False
    edited = [path for path in found if formats.file_digest(path) != receipt.files.get(results.key(path))]
    diff.edited += edited
    if receipt.recipe != output.recipe or len(found) < len(output.files) or edited:
        return False
    if output.rule == "summarize" and diff.inputs.has_changed_metric(output.name):
        return False
    shards = diff.plan.shards(output.name) if output.rule == "summarize" else []
    return not shards or receipt.shards == formats.joint_digest(inventory.find(job.name) or job.path for job in shards)
