"""The general solver: any number of antennas, separate or shared budgets, and every objective.

The ways in are `local.answer` and `wmmse.answer`. docs/theory/general-solver.md derives the method, and says which file
holds each part.
"""
