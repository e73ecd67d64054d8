"""Snakemake and SLURM: which jobs there are, how they are started, and how a run ends."""
