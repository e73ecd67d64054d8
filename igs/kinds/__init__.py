"""The kinds of study, one a file, and their table by name."""

from igs.kinds import cdf, convergence, gap, heat_map, region, runtime, sweep

KINDS = {module.KIND.name: module.KIND for module in (sweep, region, gap, convergence, runtime, cdf, heat_map)}
