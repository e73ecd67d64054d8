"""How large a config may be. Each limit lies well above real use, and is checked before any work."""

MAX_CONFIG_BYTES = 250_000
MAX_CONFIG_VALUES = 250_000
MAX_NAME_BYTES = 120
MAX_DECIBELS = 300
MAX_GRID_POINTS = 10_000
MAX_PANELS = 64
MAX_REGION_POINTS = 10_000
MAX_JOBS = 200_000
MAX_SHARD_LINKS = 4_000_000  # realizations in a shard times users squared: a shard is solved in memory
