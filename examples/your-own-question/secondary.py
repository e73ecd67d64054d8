import numpy as np


def proper_limit(scenario, alpha, objective):
    """The rates if the secondary user sends the strongest proper signal that the primary one can bear."""
    gain, power = np.abs(scenario.channel) ** 2 / scenario.noise, scenario.power
    bearable = gain[0, 0] * power[0] / (2 ** objective.min_rates[0] - 1) - 1
    p = np.array([power[0], np.clip(bearable / gain[1, 0], 0, power[1])])
    received = p[:, None] * gain
    return {"rates": np.log2(1 + received.diagonal() / (1 + received[[1, 0], [0, 1]]))}
