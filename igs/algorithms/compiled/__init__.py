"""The compiled backend: numba kernels, in a folder for each family of methods."""
