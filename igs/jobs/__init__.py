"""What one job does, from its order to its file. Nothing here knows Snakemake or SLURM."""
