"""Channel sets: random models, matrices written in a config, and the readers of users' files."""
