"""The tests' one simulator of removal fishing. It uses nothing from salmostat, so it can serve as a known truth."""

import numpy as np


def removal_catches(rng, present, probabilities):
    """The catch of each pass, which takes each fish that is still there with that pass's probability.

    `present` and each probability are a number, or an array with a value for each sample. Passes are the last axis.
    """
    left, catches = present, []
    for probability in probabilities:
        catches.append(rng.binomial(left, probability))
        left = left - catches[-1]
    return np.stack(catches, axis=-1)
