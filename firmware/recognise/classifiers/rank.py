"""From class scores to a decision and costs."""

import micropython

from ..fixed import PAD


@micropython.viper
def rank(scores: ptr32, costs: ptr8, classes: int, unit: int) -> int:
    """Returns the first class with the highest score. A cost is how far a score falls short, in units, to 255."""
    pad = int(PAD)
    best = 0
    for c in range(classes):
        if ((scores[c] - scores[best]) << pad) > 0:
            best = c
    for c in range(classes):
        cost = (((scores[best] - scores[c]) << pad) >> pad) // unit
        costs[c] = 255 if cost >> 8 else cost
    return best
