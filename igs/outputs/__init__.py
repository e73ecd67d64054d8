"""The jobs that follow a study's shards: its summary, its figure and its exports."""
