"""A run in this process: the real planner and the real jobs, without Snakemake and its start-up."""

import shutil
from pathlib import Path

from igs.config.load import load
from igs.jobs import tasks
from igs.planning.compare import compare
from igs.planning.orders import write_orders
from igs.planning.reconcile import reconcile_folder
from igs.store.layout import stem


def planned(config, **asked):
    return compare(load(config), **asked)


def run(config, rules=("summarize",), **asked):
    """Solve what is pending, make the stale outputs of these rules, or of all for None, and return what was found."""
    diff = planned(config, **asked)
    reconcile_folder(diff)
    write_orders(diff.plan, diff.pending)
    for job in diff.pending:
        tasks.run(job.rule, diff.plan.results, job.name, 1)
    for output in diff.stale:
        if rules is None or output.rule in rules:
            tasks.run(output.rule, diff.plan.results, stem(output.name), 1)
    return diff


def to_solve(diff):
    """The algorithm of each pending shard."""
    return sorted(job.spec.algorithm for job in diff.pending if job.rule == "simulate")


def copy_of(name, folder):
    """A folder of tests/data, copied, and its config. All its files have one age, as after a checkout."""
    return (
        shutil.copytree(Path(__file__).parent / "data" / name, folder / "study", copy_function=shutil.copy)
        / "config.yaml"
    )
