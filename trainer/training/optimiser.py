"""Stochastic gradient descent, with Adam, on the primal of a Laplacian SVM that has a fixed number of support vectors.

The loss is one-against-all hinge, smoothed to a square near the margin. Besides the weights, the descent can move the
support vectors, and learn a scale for each feature. The scales' sum is held fixed, so that features compete.

The loops use only + - * / and square roots, in a fixed order, so that every computer gets the same bits.
"""

from enum import IntEnum
from typing import NamedTuple, Self

import numba
import numpy as np
from numpy.typing import NDArray

from ..recording import Ints

Singles = NDArray[np.float32]
BATCH = 64
SCORE_GAIN = 3  # It scales the scores, which lets one learning rate suit weights and vectors alike.
_WEIGHT_DECAY = 2e-4
_LN_2 = 0.6931471805599453
# These are Adam's 1 - beta1, 1 - beta2 and epsilon squared. A run is short, so the second moment adapts quickly.
_FIRST_MOMENT_RATE, _SECOND_MOMENT_RATE, _EPSILON_SQUARED = 0.1, 0.01, 1e-18


class Learns(IntEnum):
    """Each level includes those before it."""

    WEIGHTS = 0
    VECTORS = 1
    SCALES = 2


class Parameters(NamedTuple):
    """The kernel is 2 ** -sum(scale * |x - vector|), and the margin lies at `SCORE_GAIN * weights @ kernel` = 1."""

    scales: Singles  # It is one row, with a column for each feature.
    vectors: Singles  # It has a row for each support vector.
    weights: Singles  # It has a row for each class.

    @classmethod
    def initial(cls, vectors: np.ndarray, weights: np.ndarray) -> Self:
        """Every feature starts with the same scale."""
        return cls(np.ones((1, vectors.shape[1]), np.float32), vectors.astype(np.float32), weights.astype(np.float32))

    def keep(self, features: Ints) -> "Parameters":
        return Parameters(self.scales.take(features, 1), self.vectors.take(features, 1), self.weights)

    def zeros(self) -> "Parameters":
        return Parameters(*map(np.zeros_like, self))


class Optimiser:
    """Adam (Kingma and Ba 2015) over `parameters`, which it changes in place. The scales add up to `total_scale`."""

    def __init__(self, parameters: Parameters, total_scale: float, learns: Learns = Learns.SCALES) -> None:
        self.parameters, self._total_scale, self._learns = parameters, total_scale, learns
        self._first_moments, self._second_moments = parameters.zeros(), parameters.zeros()

    @property
    def scales(self) -> Singles:
        shares = np.abs(self.parameters.scales[0])
        return shares * np.float32(self._total_scale / shares.sum())

    def keep(self, features: Ints) -> None:
        self.parameters = self.parameters.keep(features)
        self._first_moments = self._first_moments.keep(features)
        self._second_moments = self._second_moments.keep(features)

    def run(self, points: Singles, labels: Ints, learning_rate: float) -> None:
        """Takes a step for each `BATCH` of the points."""
        moments = (self._first_moments, self._second_moments)
        _run(points, labels, self.parameters, moments, self._total_scale, learning_rate, int(self._learns))


@numba.njit(cache=True, nogil=True)
def _run(
    points: Singles,
    labels: Ints,
    parameters: Parameters,
    moments: tuple[Parameters, Parameters],
    total_scale: float,
    rate: float,
    learns: int,
) -> None:
    first, second = moments
    for start in range(0, len(points), BATCH):
        gradient = gradients(points[start : start + BATCH], labels[start : start + BATCH], parameters, total_scale)
        _adam(parameters.weights, gradient.weights, first.weights, second.weights, rate)
        if learns >= Learns.VECTORS:
            _adam(parameters.vectors, gradient.vectors, first.vectors, second.vectors, rate)
        if learns >= Learns.SCALES:
            _adam(parameters.scales, gradient.scales, first.scales, second.scales, rate)


@numba.njit(cache=True, nogil=True)
def gradients(points: Singles, labels: Ints, parameters: Parameters, total_scale: float) -> Parameters:
    """Returns the gradient of one batch's loss. A name such as `d_weights` is the derivative by that quantity."""
    raw_scales, vectors, weights = parameters
    count, features = vectors.shape
    raw_total = np.float32(0)
    for d in range(features):
        raw_total += abs(raw_scales[0, d])
    scales = np.abs(raw_scales[0]) * np.float32(total_scale / raw_total)
    vectors_by_feature = vectors.T.copy()
    d_scales, d_vectors = np.zeros(features, np.float32), np.zeros_like(vectors)
    d_weights = weights * np.float32(_WEIGHT_DECAY)
    kernel, d_distance = np.empty(count, np.float32), np.empty(count, np.float32)

    for i in range(len(points)):
        # The forward pass finds the point's distance to each support vector, and from that the kernel.
        point = points[i]
        kernel[:] = 0
        for d in range(features):
            value, scale = point[d], scales[d]
            for m in range(count):
                kernel[m] += scale * abs(value - vectors_by_feature[d, m])
        for m in range(count):
            kernel[m] = _exp2_negative(kernel[m])

        # Each class whose margin the point violates pulls on the weights, and on the distances.
        d_distance[:] = 0
        violates_a_margin = False
        for c in range(len(weights)):
            sign, score = (1.0 if c == labels[i] else -1.0), 0.0
            for m in range(count):
                score += weights[c, m] * kernel[m]
            violation = min(max(1 - sign * SCORE_GAIN * score, 0.0), 1.0)
            d_score = np.float32(-sign * violation * SCORE_GAIN / len(points))
            if d_score:
                violates_a_margin = True
                for m in range(count):
                    d_weights[c, m] += d_score * kernel[m]
                    d_distance[m] -= np.float32(_LN_2) * d_score * weights[c, m] * kernel[m]

        if violates_a_margin:
            for m in range(count):
                slope = d_distance[m]
                for d in range(features):
                    gap = point[d] - vectors[m, d]
                    d_scales[d] += slope * abs(gap)
                    d_vectors[m, d] += slope if gap < 0 else -slope

    # The scales' sum is fixed, so whatever one of them gains is taken from all.
    shared = np.float32(0)
    for d in range(features):
        shared += d_scales[d] * scales[d]
    d_normalised = d_scales - np.float32(shared / total_scale)
    d_raw_scales = np.sign(raw_scales[0]) * d_normalised * np.float32(total_scale / raw_total)
    return Parameters(d_raw_scales.reshape(1, -1), d_vectors * scales, d_weights)


@numba.njit(cache=True, nogil=True)
def _exp2_negative(distance: float) -> float:
    """Returns 2 ** -distance without the C library, whose last bit differs between computers.

    A short series gives the 64th root, and six squarings undo that.
    """
    x = min(distance, 60.0) * (_LN_2 / 64)
    value = 1 / (1 + x * (1 + x * (0.5 + x / 6)))
    for _ in range(6):
        value *= value
    return value


@numba.njit(cache=True, nogil=True)
def _adam(values: Singles, gradient: Singles, first: Singles, second: Singles, rate: float) -> None:
    for i in range(values.shape[0]):
        for j in range(values.shape[1]):
            slope = gradient[i, j]
            first[i, j] += np.float32(_FIRST_MOMENT_RATE) * (slope - first[i, j])
            second[i, j] += np.float32(_SECOND_MOMENT_RATE) * (
                slope * slope + np.float32(_EPSILON_SQUARED) - second[i, j]
            )
            values[i, j] -= np.float32(rate) * first[i, j] / np.sqrt(second[i, j])
