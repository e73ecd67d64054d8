"""Compiling numba kernels once, to machine code that later processes load without importing numba."""
