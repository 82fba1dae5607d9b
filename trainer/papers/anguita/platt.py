"""Platt scaling (Platt 1999): a sigmoid from each SVM's score to its class's probability."""

import numpy as np
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from ...recording import Floats, Ints
from .svm import Platt


def sigmoids(margins: Floats, labels: Ints) -> tuple[Floats, Floats]:
    """Returns the slope and intercept for each column of held-out `margins`."""
    fits = []
    for c, column in enumerate(margins.T):
        member = labels == c
        # Platt's targets stop short of 0 and 1, which keeps the slope finite for a separable class.
        target = np.where(member, 1 - 1 / (member.sum() + 2), 1 / ((~member).sum() + 2))
        fit = LogisticRegression(C=1e4).fit(
            np.tile(column, 2)[:, None], np.repeat([1, 0], len(column)), np.concatenate([target, 1 - target])
        )
        fits.append((np.ravel(fit.coef_)[0], np.ravel(fit.intercept_)[0]))
    slopes, intercepts = np.array(fits).T
    return np.maximum(slopes, 0), intercepts  # A higher score must never mean less likely.


def tables(margins: Floats, labels: Ints, margin_score: float) -> Platt:
    """Returns tables that span at least two margins either way. A margin is the integer score `margin_score`."""
    shift = max(int(np.ceil(np.log2(2 * margin_score / 128))), 0)
    entries = ((np.arange(256) - 128) * 2**shift + (2**shift - 1) / 2) / margin_score
    slopes, intercepts = sigmoids(margins, labels)
    return Platt(shift, np.rint(255 * expit(np.outer(slopes, entries) + intercepts[:, None])).astype(np.int64))
