"""Causal smoothing over windows, and the confidence in its choice.

A class's cost says how much less likely it is than the best class, in sixteenths of a bit. The smoother adds each
window's costs to a fading, capped memory of the earlier ones. So one clear window changes the activity at once,
while a doubtful one must be repeated. Between two classes that are both steady, as resting and active are, the cap
is higher.
"""

from array import array

import micropython

from .arrays import zeros
from .binary import Reader, require


class Smoother:
    def __init__(self, reader: Reader, classes: int, version: int) -> None:
        keep, cap, sharpness, hold, steady = reader.fields("<4HI") if version > 1 else reader.fields("<3H") + (0, 0)
        require(keep <= 256 and max(cap, hold) <= 4095, "smoothing")
        # Then come whether the last best class was steady, and whether each class is.
        self.settings = array(
            "H", [keep, cap, sharpness, classes, hold, 0] + [(steady >> c) & 1 for c in range(classes)]
        )
        self.memory = zeros("H", classes)
        self._work = (smooth, self.memory, self.settings)

    def restart(self) -> None:
        for i in range(len(self.memory)):
            self.memory[i] = 0

    @micropython.native
    def update(self, nll: ptr8, raw: int) -> int:
        """Takes a window's costs and its own best class, and returns the confidence << 8 | the activity."""
        smooth, memory, settings = self._work
        return smooth(memory, nll, raw, settings)


@micropython.viper
def smooth(memory: ptr16, nll: ptr8, raw: int, settings: ptr16) -> int:
    """The activity is the class of least summed cost; a tie goes to `raw`, then to the first. Rounded down.

    The confidence is its share of the sum of 2 ** -(cost * sharpness), in percent. 29 bits, rounded to nearest.
    The powers have 14 fraction bits, and for a fraction f, 2 ** -f is taken as 1 - f/2 - 0.172 f (1 - f).
    """
    classes = settings[3]
    if raw == classes:  # unknown: no evidence for any class, and no reason to trust the past
        for c in range(classes):
            memory[c] = 0
        return raw
    best = 0
    least = 65535
    for c in range(classes):
        cost = (memory[c] * settings[0]) >> 8
        cap = settings[4] if settings[5] & settings[6 + c] else settings[1]
        cost = (cap if cost > cap else cost) + nll[c]
        memory[c] = cost
        if cost < least:
            best, least = c, cost
    settings[5] = settings[6 + best]
    total = 0
    for c in range(classes):
        cost = memory[c] - least
        memory[c] = cost
        cost = (cost * settings[2]) >> 8
        if cost < (15 << 8):
            f = cost & 255
            total += (16384 - (f << 5) - ((f * (256 - f) * 44) >> 10)) >> (cost >> 8)
    return ((((100 << 14) + (total >> 1)) // total) << 8) | (best if memory[raw] else raw)
