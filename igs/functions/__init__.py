"""A user's own function, be it an algorithm, an objective, a metric or a channel model: one way to name and call it."""
