"""Snakemake and SLURM: which jobs there are, how they are started, and how a run ends."""

RETRY_OPEN = "IGS_RETRY_OPEN"  # the environment variable by which `igs run --retry-open` tells the workflow
