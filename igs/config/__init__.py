"""A config file, read and checked before any job starts. `igs.config.load.load` is the way in."""
