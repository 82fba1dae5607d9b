"""Replaces support vectors by fewer that lie near them: Algorithm 2 of Pedram et al. 2019."""

import numpy as np
from numpy.typing import NDArray

from ...recording import Floats, Ints


def greedy_cover(near: NDArray[np.bool_]) -> Ints:
    """`near[i, j]` says that candidate i may stand in for vector j. Returns the candidates chosen.

    Each step takes the candidate that stands in for the most vectors still uncovered.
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
    """Each vector's weights, a row for each machine, handed to its stand-in as they are: the paper's way."""
    return np.array([np.bincount(representative, row, count) for row in weights], float)


def refitted(own: Floats, across: Floats, weights: Floats) -> Floats:
    """The weights on the stand-ins that come nearest to the original machine, in the kernel's own norm.

    `own` is the kernel among the stand-ins, and `across` that between them and the original vectors.
    """
    return np.linalg.solve(own + 1e-4 * np.eye(len(own)), across @ weights).astype(float)
