"""The compiled backend: numba kernels, one method a file, and `launch`, which calls them."""
