"""Replaces support vectors by fewer that lie near them: Algorithm 2 of Pedram et al. 2019."""

import numpy as np
from numpy.typing import NDArray

from ...recording import Floats, Ints


def greedy_cover(near: NDArray[np.bool_]) -> Ints:
    """`near[i, j]` says that candidate i may represent vector j. Returns the candidates chosen.

    Each step takes the candidate that represents the most vectors still uncovered.
    """
    uncovered = np.ones(near.shape[1], bool)
    counts = near.sum(axis=1)
    chosen = []
    while uncovered.any():
        chosen.append(best := int(counts.argmax()))
        covered = near[best] & uncovered
        if not covered.any():
            raise ValueError("a vector has no candidate near it")
        uncovered &= ~covered
        counts -= near[:, covered].sum(axis=1)
    return np.array(chosen, np.int64)


def moved(weights: Floats, representative: Ints, count: int) -> Floats:
    """Hands each vector's weights to its representative as they are, as the paper does. Each SVM has a row."""
    return np.array([np.bincount(representative, row, count) for row in weights], float)


def refitted(own: Floats, across: Floats, weights: Floats) -> Floats:
    """Returns the weights on the representatives that come nearest to the original SVM, in the kernel's own norm.

    `own` is the kernel among the representatives, and `across` that between them and the original vectors.
    """
    return np.linalg.solve(own + 1e-4 * np.eye(len(own)), across @ weights).astype(float)
