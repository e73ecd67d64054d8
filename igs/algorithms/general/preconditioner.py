"""A guess of the merit's curvature in each layer, which makes the steps of L-BFGS fit any SNR.

At a high SNR a layer must stay almost out of the other receivers' way, and the merit is steep across that direction.
With A and −B the slopes in a layer's covariance through the signals and through the floors, the guess is A + B + μ·I.
The number μ stands for the price of the budget.
"""

from igs.algorithms.general.budget import layers_of
from igs.algorithms.general.matrices import invert_shifted, make_proper, unpack
from igs.algorithms.general.merit import Merit, differentiate_logs
from igs.kernels.arrays import Array3, add_scaled, dot
from igs.kernels.primitives import kernel

_OWN_SHARE, _COMMON_SHARE = 0.3, 0.1  # μ's shares of the curvature along one budget's factors, and along all
_TINY = 1e-150


@kernel
def set_preconditioner(merit: Merit, preconditioner: Array3) -> None:
    """Set each layer's (A + B + μ·I)⁻¹, at the design that was last evaluated."""
    network, budgets = merit.network, merit.budgets
    differentiate_logs(merit, 1 / len(merit.pulls))  # a sum that does not pull now may soon do so
    curvatures = network.signal_slopes
    add_scaled(curvatures, -1.0, network.floor_slopes)

    common = dot(curvatures, network.covariances) / budgets.number
    for budget in range(budgets.number):
        layers = layers_of(budgets, budget)
        factors = merit.factors[layers]
        own = dot(curvatures[layers], network.covariances[layers]) / (dot(factors, factors) + _TINY)
        for layer in range(layers.start, layers.stop):
            unpack(preconditioner[layer], curvatures[layer])
            if merit.proper[layer]:
                make_proper(preconditioner[layer])
            invert_shifted(preconditioner[layer], _OWN_SHARE * own + _COMMON_SHARE * common)
