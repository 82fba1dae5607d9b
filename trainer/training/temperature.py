"""Temperature scaling: turns an SVM's scores into calibrated likelihoods."""

import numpy as np

from ..inference.classifiers import scores_to_nll
from ..inference.intmath import iexp2
from ..recording import Ints

_NLL_PER_UNIT_SCORE = range(800, 30, -10)  # These are tried, from very sure to very doubtful.
_PROBABILITY_BITS = 10


def calibrated_temperature(scores: Ints, labels: Ints, unit_score: float) -> int:
    """Returns the temperature with the least Brier score on held-out examples, in integers so that computers agree."""

    def brier_score(temperature: int) -> int:
        likelihoods = iexp2(scores_to_nll(scores, temperature) << 4)
        errors = (likelihoods << _PROBABILITY_BITS) // likelihoods.sum(axis=1, keepdims=True)
        errors[np.arange(len(labels)), labels] -= 1 << _PROBABILITY_BITS
        return int((errors * errors).sum())

    return min((max(round(unit_score / nll), 1) for nll in _NLL_PER_UNIT_SCORE), key=brier_score)
