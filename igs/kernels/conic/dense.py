"""Dense linear algebra: products with rows of Lanes, and the root-free Cholesky factorisation L·D·Lᵀ."""

from igs.kernels.primitives import Floats, LaneArray, Lanes, kernel, total


@kernel
def factor(matrix: Floats, n: int) -> None:
    """Factor the lower triangle in place; the diagonal gets 1/D, and the upper triangle Lᵀ.

    A pivot that rounding has wiped out gets 1/D = 0, so a solution does not move along what the matrix cannot resolve.
    """
    for j in range(n):
        pivot = matrix[j * n + j]
        floor = 1e-15 * pivot
        for k in range(j):
            pivot -= matrix[j * n + k] * matrix[k * n + j]
        inverse = 1.0 / pivot if pivot > floor else 0.0
        matrix[j * n + j] = inverse
        for i in range(j + 1, n):
            value = matrix[i * n + j]
            for k in range(j):
                value -= matrix[i * n + k] * matrix[k * n + j]
            matrix[i * n + j], matrix[j * n + i] = value, value * inverse


@kernel
def substitute(matrix: Floats, x: Floats, n: int) -> None:
    """Overwrite the right-hand side x with the solution."""
    for i in range(n):
        value = x[i]
        for k in range(i):
            value -= matrix[k * n + i] * x[k]
        x[i] = value
    for done in range(n):
        i = n - 1 - done
        value = x[i] * matrix[i * n + i]
        for back in range(done):
            k = n - 1 - back
            value -= matrix[i * n + k] * x[k]
        x[i] = value


@kernel
def row_dot(row: LaneArray, x: Floats, n: int) -> Lanes:
    result = row[0] * x[0]
    for j in range(1, n):
        result += row[j] * x[j]
    return result


@kernel
def column_dot(a: LaneArray, a_step: int, b: LaneArray, b_step: int, rows: int) -> float:
    result = a[0] * b[0]
    for row in range(1, rows):
        result += a[row * a_step] * b[row * b_step]
    return total(result)
