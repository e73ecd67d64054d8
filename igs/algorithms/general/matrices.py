"""Kernels for small dense matrices.

A symmetric matrix is *packed* as its lower triangle, row by row, with the entries off the diagonal times √2. The dot
product of two packed matrices is then the trace of their product, so a derivative packs as the matrix itself does.
"""

from math import log1p, sqrt

from igs.kernels.arrays import Matrix, Vector, set_scaled
from igs.kernels.primitives import kernel

ROOT_2, ROOT_HALF = sqrt(2), sqrt(0.5)


def packed_size(size: int) -> int:
    """The entries of a packed size×size matrix."""
    return size * (size + 1) // 2


@kernel
def pack(packed: Vector, matrix: Matrix) -> None:
    """Pack a symmetric matrix. Only its lower triangle is read."""
    entry = 0
    for row in range(len(matrix)):
        for column in range(row):
            packed[entry + column] = ROOT_2 * matrix[row, column]
        packed[entry + row] = matrix[row, row]
        entry += row + 1


@kernel
def unpack(matrix: Matrix, packed: Vector) -> None:
    entry = 0
    for row in range(len(matrix)):
        for column in range(row):
            matrix[row, column] = matrix[column, row] = ROOT_HALF * packed[entry + column]
        matrix[row, row] = packed[entry + row]
        entry += row + 1


@kernel
def multiply(product: Matrix, left: Matrix, right: Matrix) -> None:
    """product = left·right."""
    for row in range(product.shape[0]):
        for column in range(product.shape[1]):
            entry = 0.0
            for inner in range(len(right)):
                entry += left[row, inner] * right[inner, column]
            product[row, column] = entry


@kernel
def gram(product: Matrix, factor: Matrix) -> None:
    """The lower triangle of factor·factorᵀ."""
    for row in range(len(factor)):
        for column in range(row + 1):
            entry = 0.0
            for inner in range(factor.shape[1]):
                entry += factor[row, inner] * factor[column, inner]
            product[row, column] = entry


@kernel
def invert_plus_identity(matrix: Matrix) -> float:
    """Replace a positive semidefinite X by (I + X)⁻¹, by Gauss–Jordan elimination, and return ln det(I + X).

    The pivots and their product are kept less 1, so that a weak signal is not rounded away beside the noise.
    """
    size, determinant_less_1 = len(matrix), 0.0
    for pivot in range(size):
        pivot_less_1 = matrix[pivot, pivot]
        determinant_less_1 += pivot_less_1 * (1 + determinant_less_1)
        reciprocal = 1 / (1 + pivot_less_1)
        matrix[pivot, pivot] = 1.0
        for column in range(size):
            matrix[pivot, column] *= reciprocal
        for row in range(size):
            if row != pivot:
                multiple, matrix[row, pivot] = matrix[row, pivot], 0.0
                for column in range(size):
                    matrix[row, column] -= multiple * matrix[pivot, column]
    return log1p(determinant_less_1)


@kernel
def invert_shifted(matrix: Matrix, shift: float) -> None:
    """Replace a positive semidefinite X by (X + shift·I)⁻¹, for a positive shift."""
    set_scaled(matrix, 1 / shift, matrix)
    invert_plus_identity(matrix)
    set_scaled(matrix, 1 / shift, matrix)


@kernel
def make_proper(matrix: Matrix) -> None:
    """Replace a matrix by the nearest one of the form [[A, −B], [B, A]], which is the real form of A + iB."""
    rows, columns = matrix.shape[0] // 2, matrix.shape[1] // 2
    for row in range(rows):
        for column in range(columns):
            re = (matrix[row, column] + matrix[rows + row, columns + column]) / 2
            im = (matrix[rows + row, column] - matrix[row, columns + column]) / 2
            matrix[row, column] = matrix[rows + row, columns + column] = re
            matrix[rows + row, column], matrix[row, columns + column] = im, -im
