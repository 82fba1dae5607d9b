"""From class scores to a decision and costs."""

import micropython

from ..arrays import PAD


@micropython.viper
def argmax_and_nll(scores: ptr32, nll: ptr8, classes: int, temperature: int) -> int:
    """Returns the first class with the highest score. A cost is how far a score falls short, in units, to 255."""
    pad, best = int(PAD), 0
    top = (scores[0] << pad) >> pad
    for c in range(1, classes):
        if ((scores[c] << pad) >> pad) > top:
            best, top = c, (scores[c] << pad) >> pad
    for c in range(classes):
        short = ((top - scores[c]) << pad) >> pad
        nll[c] = 255 if (short >> 8) >= temperature else short // temperature if short else 0  # a division is slow
    return best
