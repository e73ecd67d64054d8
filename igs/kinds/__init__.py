"""The kinds of study, one a file, and their table by name."""

from igs.kinds import convergence, gap, region, runtime, sweep

KINDS = {module.KIND.name: module.KIND for module in (sweep, region, gap, convergence, runtime)}
