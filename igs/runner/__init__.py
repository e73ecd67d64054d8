"""What runs a plan: the driver around Snakemake, and the jobs."""
