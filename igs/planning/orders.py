"""Write down all that a run's jobs need to know, so that none of them ever reads the config."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache

from igs.fingerprint import fingerprint, source_stamp
from igs.planning import code, costs
from igs.planning.plan import Job, Plan
from igs.store import formats
from igs.store.layout import Results
from igs.store.specs import ChannelSpec, Order


def outline(results: Results, job: Job) -> Order:
    """Return what Snakemake must know of a job: its inputs and its size."""
    chain = [job.needs, job.needs.needs] if job.needs else []
    held = job.rows if job.needs else min(job.rows, costs.CHANNEL_ROWS)
    gains = job.topology.users**2 * job.topology.antenna_pairs
    return Order(tuple(results.key(step.path) for step in reversed(chain) if step), job.seconds, held * gains)


def write_orders(plan: Plan, jobs: Collection[Job]) -> None:
    """Write the order of each job, and that of the compilation."""
    results, config, everything = plan.results, plan.config, source_stamp()
    source_hash = cache(code.source_hash)
    for job in jobs:
        order, spec = replace(outline(results, job), folder=str(config.folder), source_stamp=everything), job.spec
        if isinstance(spec, ChannelSpec):
            order = replace(
                order,
                source_hash=fingerprint("igs.channels.sources"),
                channels=spec,
                source=config.source(spec.channel_set, job.topology).to_json(),
                seed=config.seed,
            )
        else:
            hashed = source_hash(code.modules_of(spec), plan.code.of_shard(spec.method, spec.point.objective))
            order = replace(order, solve=spec, source_hash=hashed)
            if job.solves and (older := plan.retried.get(job.name)):
                order = replace(order, older=results.key(results.aside(older)))
        _write(results, job.name, order)
    modules = {module for job in jobs if job.solves for module in code.modules_of(job.solves)}
    _write(results, "compile", Order(to_compile=tuple(sorted(modules))))


def _write(results: Results, name: str, order: Order) -> None:
    # Not synced to the disk, which would take minutes for a large plan: every run writes its orders afresh.
    draft = results.scratch / f"{name}.json"
    for folder in (results.scratch, results.orders):
        folder.mkdir(parents=True, exist_ok=True)
    draft.write_bytes(formats.encode(order))
    draft.replace(results.order(name))
