"""The general solver: any number of antennas, separate or shared budgets, and every objective.

The ways in are `solve.solve` and `wmmse.solve`, with the records of `problems`. docs/theory/general-solver.md derives
the method, and says which file holds each part.
"""
