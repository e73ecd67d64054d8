"""From a config to stored rows: the plan, the results folder and the jobs that fill it."""
