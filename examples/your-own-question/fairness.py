import numpy as np


def log_rates(rates, power):
    """Proportional fairness: the sum of the logarithms of the rates."""
    return np.log(rates).sum(axis=-1)


def jain_index(scenario, solution):
    """1 if all rates are equal, and 1/K if one user has everything."""
    rates = solution.rates
    return rates.sum(axis=-1) ** 2 / (scenario.users * (rates**2).sum(axis=-1))
