"""`ms-igs` and `ms-pgs` for a user's own objective, of which nothing is known but its values.

docs/theory/own-objective.md describes the method.
"""
