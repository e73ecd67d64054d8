"""Kernels: Python functions that are compiled once, to machine code that later processes load without numba.

docs/developers/kernels.md says how to write one.
"""
