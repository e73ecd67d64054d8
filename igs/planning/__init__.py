"""From a config to its jobs, and from a results folder to the jobs that are still to run."""
