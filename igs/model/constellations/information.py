"""The rate I(x_k; y_k) = h(y_k) − h(y_k | x_k), where both entropies are of Gaussian mixtures."""

from collections.abc import Sequence

import numpy as np

from igs.model import Scenario
from igs.model.constellations.mixture import mixture_information
from igs.model.constellations.points import GAUSSIAN, joint_points
from igs.model.constellations.receiver import Ellipse, Receiver

_POINTS_AT_ONCE = 2_048  # enough to hide the cost of numpy's calls, and few enough to stay in the processor's cache


def constellation_rates(scenario: Scenario, p: np.ndarray, q: np.ndarray, orders: Sequence[int]) -> np.ndarray:
    """The rates of a feasible design, (K,) or (N, K). A row's rates do not depend on the rest of the batch."""
    block = max(1, _POINTS_AT_ONCE // joint_points(orders))
    design = np.atleast_2d(p), np.atleast_2d(q)
    rates = np.empty(design[0].shape)
    for start in range(0, len(rates), block):
        rows = slice(start, start + block)
        for user in range(scenario.users):
            rates[rows, user] = _rate(Receiver.of(user, scenario, orders, *design, rows), user)
    return rates.reshape(p.shape)


def _rate(receiver: Receiver, user: int) -> np.ndarray:
    """Knowing x_k takes a discrete user's points out of the mixture, and a Gaussian user's signal out of its width."""
    discrete = [sender for sender, order in enumerate(receiver.orders) if order != GAUSSIAN]
    everything = unwanted = receiver.gaussian_part()
    if user in discrete:
        widening, most = 0.0, np.log2(receiver.orders[user])
    else:
        unwanted = receiver.gaussian_part(without=user)
        widening = np.log2(everything.along / unwanted.along * everything.across / unwanted.across) / 2
        most = np.inf
    others = [sender for sender in discrete if sender != user]
    rate = widening + _information(receiver, discrete, everything) - _information(receiver, others, unwanted)
    silent = receiver.amplitude[:, user] * receiver.p[:, user] == 0
    return np.where(silent, 0.0, np.clip(rate, 0, most))


def _information(receiver: Receiver, senders: Sequence[int], gaussian: Ellipse) -> np.ndarray | float:
    """The entropy of these senders' points plus a Gaussian, less the Gaussian's own."""
    if not senders:
        return 0.0
    along, across = receiver.points(senders, -gaussian.angle)
    return mixture_information(along / np.sqrt(gaussian.along)[:, None], across / np.sqrt(gaussian.across)[:, None])
