import numpy as np
import pytest

from igs.kernels import signature
from igs.kernels.arrays import Matrix


def takes_a_matrix(matrix: Matrix) -> None: ...


@pytest.mark.parametrize("wrong", [np.zeros(4), np.zeros((2, 2), int), np.zeros((2, 3)).T, np.zeros((2, 4))[:, ::2]])
def test_an_array_that_a_kernel_would_misread_is_refused(wrong):
    kinds = signature.parameters(takes_a_matrix)
    assert len(signature.flatten(kinds, [np.zeros((2, 3))])) == len(signature.c_types(takes_a_matrix))
    with pytest.raises(TypeError, match="contiguous array of float64 with 2 axes"):
        signature.flatten(kinds, [wrong])
