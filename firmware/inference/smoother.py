"""Causal smoothing over windows, and the confidence in its choice.

A class's negative log-likelihood (NLL) says how much less likely it is than the best class, in sixteenths of a bit.
The smoother adds each window's NLLs to a decaying, capped sum of the earlier ones. So one clear window changes the
activity at once, while a doubtful one must be repeated. The cap is higher between two steady classes, such as resting
and active, which shade into each other.
"""

from array import array

import micropython
from micropython import const

from .arrays import zeros
from .binary import Reader, require

_MAX_CAP = const(4095)
_CERTAIN = const(1 << 14)  # This is a likelihood of 1.
_NEGLIGIBLE = const(15 << 8)  # An NLL of 15 bits rounds to a likelihood of 0.

# These are the words of `state`.
_DECAY = const(0)  # This share of the past is kept, in 1/256.
_CAP = const(1)
_SHARPNESS = const(2)
_CLASSES = const(3)
_STEADY_CAP = const(4)
_WAS_STEADY = const(5)  # It says whether the last best class was steady.
_IS_STEADY = const(6)  # A word for each class starts here.


class Smoother:
    def __init__(self, reader: Reader, classes: int, version: int) -> None:
        fields = reader.fields("<4HI") if version > 1 else reader.fields("<3H") + (0, 0)
        decay, cap, sharpness, steady_cap, steady_classes = fields
        require(decay <= 256 and max(cap, steady_cap) <= _MAX_CAP, "smoothing")
        is_steady = [(steady_classes >> c) & 1 for c in range(classes)]
        state = array("H", [decay, cap, sharpness, classes, steady_cap, 0] + is_steady)
        self._sums = zeros("H", classes)
        self._work = (smooth, self._sums, state)

    def restart(self) -> None:
        for c in range(len(self._sums)):
            self._sums[c] = 0

    @micropython.native
    def update(self, nll: ptr8, raw: int) -> int:
        """Takes a window's NLLs and its own best class, and returns (confidence << 8) | activity."""
        smooth, sums, state = self._work
        return smooth(sums, nll, raw, state)


@micropython.viper
def smooth(sums: ptr16, nll: ptr8, raw: int, state: ptr16) -> int:
    """The activity is the class of least summed NLL. A tie goes to `raw`, and then to the first. Rounded down.

    The confidence is its share of the likelihoods 2 ** -(sum * sharpness), in percent: 29 bits, rounded to nearest.
    For a fraction f, 2 ** -f is taken as 1 - f/2 - 0.172 f (1 - f).
    """
    classes = state[_CLASSES]
    if raw == classes:  # An unknown window is evidence for no class, and gives no reason to trust the past.
        for c in range(classes):
            sums[c] = 0
        return raw

    best = 0
    least = 65535
    for c in range(classes):
        value = (sums[c] * state[_DECAY]) >> 8
        cap = state[_STEADY_CAP] if state[_WAS_STEADY] & state[_IS_STEADY + c] else state[_CAP]
        value = (cap if value > cap else value) + nll[c]
        sums[c] = value
        if value < least:
            best, least = c, value
    state[_WAS_STEADY] = state[_IS_STEADY + best]

    total = 0
    for c in range(classes):
        value = sums[c] - least
        sums[c] = value
        value = (value * state[_SHARPNESS]) >> 8
        if value < _NEGLIGIBLE:
            fraction = value & 255
            total += (_CERTAIN - (fraction << 5) - ((fraction * (256 - fraction) * 44) >> 10)) >> (value >> 8)
    return (((100 * _CERTAIN + (total >> 1)) // total) << 8) | (best if sums[raw] else raw)
