"""Channel sets: random models, matrices written in a config, and estimates. `files` reads those of users."""
