"""How large a config may be. Each limit lies well above real use, and is checked before any work."""

MAX_CONFIG_BYTES = 250_000
MAX_CONFIG_VALUES = 250_000  # this and the next two count each alias as what it stands for
MAX_CONFIG_CHARACTERS = 5_000_000
MAX_CONFIG_DEPTH = 40
MAX_KEY_CHARACTERS = 1_024  # YAML's own limit for a key written as `key: value`
MAX_NAME_BYTES = 120
MAX_PATH_BYTES = 4_096  # Linux opens no longer path
MAX_GRID_POINTS = 10_000
MAX_PANELS = 64
MAX_CURVES = 12  # for each algorithm in a panel
MAX_REGION_POINTS = 10_000
MAX_JOBS = 200_000
MAX_SHARD_LINKS = 4_000_000  # realizations in a shard times users squared: a shard is solved in memory
