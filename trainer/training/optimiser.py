"""Fits a Laplacian SVM with a fixed number of support vectors, by stochastic descent on its primal.

The loss is one-against-all hinge, smoothed to a square near the margin. Besides the weights, the descent moves the
support vectors and learns a scale for each feature, whose sum is held fixed so that features compete.

The loops use only + - * / and square roots in a fixed order, so every computer gets the same bits.
"""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from ..recording import Ints

Singles = NDArray[np.float32]
BATCH = 64
_WEIGHT_DECAY = 2e-4
_SCORE_GAIN = 3  # lets one step size suit weights and vectors alike


class Parameters(NamedTuple):
    """The kernel is 2 ** -sum(scale * |x - vector|), and a margin is 1 in `_SCORE_GAIN * weights @ kernel`."""

    scales: Singles  # a row of features
    vectors: Singles  # a row for each support vector
    weights: Singles  # a row for each class

    def keep(self, features: Ints) -> "Parameters":
        return Parameters(self.scales.take(features, 1), self.vectors.take(features, 1), self.weights)

    def zeros(self) -> "Parameters":
        return Parameters(*map(np.zeros_like, self))


class Optimiser:
    """Adam (Kingma and Ba 2015) over `parameters`, which it changes in place."""

    def __init__(self, parameters: Parameters, width: float, moves: str = "scales") -> None:
        """It `moves` the "weights"; or the "vectors" too; or the "scales" as well."""
        self.parameters, self.width = parameters, width
        self._depth = ("weights", "vectors", "scales").index(moves)
        self._mean, self._square = parameters.zeros(), parameters.zeros()

    @property
    def scales(self) -> Singles:
        """Each feature's share of `width`."""
        shares = np.abs(self.parameters.scales[0])
        return shares * np.float32(self.width / shares.sum())

    def keep(self, features: Ints) -> None:
        self.parameters, self._mean, self._square = (
            part.keep(features) for part in (self.parameters, self._mean, self._square)
        )

    def run(self, points: Singles, labels: Ints, rate: float) -> None:
        """A step for each `BATCH` of the points."""
        _run(points, labels, self.parameters, self._mean, self._square, self.width, rate, self._depth)


@numba.njit(cache=True, nogil=True)
def _run(
    points: Singles,
    labels: Ints,
    parameters: Parameters,
    mean: Parameters,
    square: Parameters,
    width: float,
    rate: float,
    depth: int,
) -> None:
    for start in range(0, len(points), BATCH):
        slopes = gradients(points[start : start + BATCH], labels[start : start + BATCH], parameters, width)
        _adam(parameters.weights, slopes.weights, mean.weights, square.weights, rate)
        if depth > 0:
            _adam(parameters.vectors, slopes.vectors, mean.vectors, square.vectors, rate)
        if depth > 1:
            _adam(parameters.scales, slopes.scales, mean.scales, square.scales, rate)


@numba.njit(cache=True, nogil=True)
def gradients(points: Singles, labels: Ints, parameters: Parameters, width: float) -> Parameters:
    raw_scales, vectors, weights = parameters
    count, features = vectors.shape
    total = np.float32(0)
    for d in range(features):
        total += abs(raw_scales[0, d])
    scales = np.abs(raw_scales[0]) * np.float32(width / total)
    by_feature = vectors.T.copy()
    to_scales, to_vectors = np.zeros(features, np.float32), np.zeros_like(vectors)
    to_weights = weights * np.float32(_WEIGHT_DECAY)
    kernel, to_distance = np.empty(count, np.float32), np.empty(count, np.float32)
    for i in range(len(points)):
        point = points[i]
        kernel[:] = 0
        for d in range(features):
            level, scale = point[d], scales[d]
            for m in range(count):
                kernel[m] += scale * abs(level - by_feature[d, m])
        for m in range(count):
            kernel[m] = _exp2_negative(kernel[m])
        to_distance[:] = 0
        inside_a_margin = False
        for c in range(len(weights)):
            sign, score = (1.0 if c == labels[i] else -1.0), 0.0
            for m in range(count):
                score += weights[c, m] * kernel[m]
            pull = np.float32(-sign * min(max(1 - sign * _SCORE_GAIN * score, 0.0), 1.0) * _SCORE_GAIN / len(points))
            if pull:
                inside_a_margin = True
                for m in range(count):
                    to_weights[c, m] += pull * kernel[m]
                    to_distance[m] -= np.float32(0.6931472) * pull * weights[c, m] * kernel[m]
        if inside_a_margin:
            for m in range(count):
                slope = to_distance[m]
                for d in range(features):
                    gap = point[d] - vectors[m, d]
                    to_scales[d] += slope * abs(gap)
                    to_vectors[m, d] += slope if gap < 0 else -slope
    shared = np.float32(0)
    for d in range(features):
        shared += to_scales[d] * scales[d]
    to_raw = np.sign(raw_scales[0]) * (to_scales - np.float32(shared / width)) * np.float32(width / total)
    return Parameters(to_raw.reshape(1, -1), to_vectors * scales, to_weights)


@numba.njit(cache=True, nogil=True)
def _exp2_negative(distance: float) -> float:
    """2 ** -distance, without the C library, whose last bit differs between computers."""
    x = min(distance, 60.0) * (0.6931471805599453 / 64)
    value = 1 / (1 + x * (1 + x * (0.5 + x / 6)))
    for _ in range(6):
        value *= value
    return value


@numba.njit(cache=True, nogil=True)
def _adam(values: Singles, slopes: Singles, mean: Singles, square: Singles, rate: float) -> None:
    for i in range(values.shape[0]):
        for j in range(values.shape[1]):
            slope = slopes[i, j]
            mean[i, j] += np.float32(0.1) * (slope - mean[i, j])
            square[i, j] += np.float32(0.01) * (slope * slope + np.float32(1e-18) - square[i, j])
            values[i, j] -= np.float32(rate) * mean[i, j] / np.sqrt(square[i, j])
