"""The results folder: where its files lie, what they hold, and how they are written and read."""
