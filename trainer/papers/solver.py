"""Solves the dual of an SVM with no bias term (Anguita et al. 2013, equation 7).

Without the bias there is no equality constraint, only the box 0 <= alpha <= C, so libsvm cannot solve it. One
coordinate at a time would do, but converges slowly, because every kernel row shares a large constant part. Each
step here moves weight from one point to another instead, which cancels that part; the "other" may also be nowhere,
which moves a single coordinate. Pairs are chosen by their second-order gain (Fan et al. 2005).
"""

import numba
import numpy as np
from numpy.typing import NDArray

from ..inference.classifiers.kernel import MAX_LEVEL, distances
from ..recording import Floats, Ints

Gram = NDArray[np.float32]
TOLERANCE = 0.01  # A margin that is out by less than this changes nothing once the weights are rounded.
_NOWHERE = -1
_STEPS_PER_POINT = 200  # This is only a guard, since a few are the rule.


def laplace_gram(vectors: Ints, gamma: float) -> Gram:
    """Returns the kernel 2 ** (-gamma * L1 distance) between every two of these quantised vectors."""
    profile = np.exp2(-gamma * np.arange(MAX_LEVEL * vectors.shape[1] + 1)).astype(np.float32)
    return profile[distances(vectors, vectors)]


@numba.njit(cache=True, nogil=True)
def solve(gram: Gram, signs: Floats, bounds: Floats, start: Floats, tolerance: float) -> Floats:
    """Returns y * alpha for the targets `signs` (+1 or -1) and each point's own C in `bounds`.

    `gram` has ones on its diagonal, and `start` is a feasible first guess in the form of the result. The search
    ends when no margin is wrong by `tolerance`.
    """
    weights = start.copy()
    low, high = np.minimum(signs * bounds, 0.0), np.maximum(signs * bounds, 0.0)
    residuals = signs.copy()
    for i in np.flatnonzero(weights):
        _subtract(residuals, gram[i], weights[i])
    for _ in range(_STEPS_PER_POINT * len(signs)):
        up, most, down, least = _NOWHERE, 0.0, _NOWHERE, 0.0
        for i in range(len(signs)):
            if residuals[i] > most and weights[i] < high[i]:
                up, most = i, residuals[i]
            if residuals[i] < least and weights[i] > low[i]:
                down, least = i, residuals[i]
        if most - least < tolerance:
            break
        step = -least
        if up != _NOWHERE:
            down, step = _partner(gram[up], most, residuals, weights, low)
            step = min(step, high[up] - weights[up])
        if down != _NOWHERE:
            step = min(step, weights[down] - low[down])
            weights[down] = max(weights[down] - step, low[down])
            _subtract(residuals, gram[down], -step)
        if up != _NOWHERE:
            weights[up] = min(weights[up] + step, high[up])
            _subtract(residuals, gram[up], step)
    return weights


@numba.njit(cache=True, nogil=True)
def _partner(row: Gram, residual: float, residuals: Floats, weights: Floats, low: Floats) -> tuple[int, float]:
    """Returns the point to take weight from for the greatest gain, and the best amount were there no box."""
    partner, step, gain = _NOWHERE, residual, residual * residual
    for j in range(len(row)):
        gap, curvature = residual - residuals[j], 2.000001 - 2.0 * row[j]
        if gap * abs(gap) > gain * curvature and weights[j] > low[j]:
            partner, step, gain = j, gap / curvature, gap * gap / curvature
    return partner, step


@numba.njit(cache=True, nogil=True)
def _subtract(residuals: Floats, row: Gram, factor: float) -> None:
    for j in range(len(residuals)):
        residuals[j] -= factor * row[j]
