"""`ms-igs` and `ms-pgs` for an objective of which nothing is known but its values, such as a user's own.

docs/theory/own-objective.md describes the method.
"""
