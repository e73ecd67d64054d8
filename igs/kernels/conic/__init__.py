"""A primal-dual interior-point solver for small, dense second-order cone programs."""
