"""The `cvxpy` backend: the algorithms as the paper states them, on parameterised CVXPY problems."""
