"""From class scores to a decision and negative log-likelihoods."""

import micropython

from ..arrays import PAD


@micropython.viper
def argmax_and_nll(scores: ptr32, nll: ptr8, classes: int, temperature: int) -> int:
    """Returns the first class with the highest score. An NLL is a score's shortfall over the temperature, up to 255."""
    pad, best = int(PAD), 0
    top = (scores[0] << pad) >> pad
    for c in range(1, classes):
        if ((scores[c] << pad) >> pad) > top:
            best, top = c, (scores[c] << pad) >> pad
    for c in range(classes):
        shortfall = ((top - scores[c]) << pad) >> pad
        # A division is slow, so the two ends go without one.
        if (shortfall >> 8) >= temperature:
            nll[c] = 255
        elif shortfall:
            nll[c] = shortfall // temperature
        else:
            nll[c] = 0
    return best
