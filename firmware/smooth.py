"""Causal smoothing over windows, and the confidence in its choice.

A class's cost says how much less likely it is than the best class, in sixteenths of a bit. The smoother adds each
window's costs to a fading, capped memory of the earlier ones. So one clear window changes the activity at once,
while a doubtful one must be repeated.
"""

import micropython

from .fixed import iexp2, zeros
from .reader import Reader, require


class Smoother:
    def __init__(self, reader: Reader, classes: int) -> None:
        self.keep, self.cap, self.sharpness = reader.fields("<3H")
        require(self.keep <= 256 and self.cap <= 4095, "smoothing")
        self.memory = zeros("H", classes)
        self.confidence = 0

    def restart(self) -> None:
        for i in range(len(self.memory)):
            self.memory[i] = 0

    def update(self, costs: ptr8, raw: int) -> int:
        """Takes a window's costs and its own best class, and returns the activity."""
        memory = self.memory
        classes = len(memory)
        if raw == classes:  # unknown: no evidence for any class, and no reason to trust the past
            self.restart()
            self.confidence = 0
            return raw
        activity = smooth(memory, costs, classes, raw, self.keep, self.cap)
        self.confidence = confidence(memory, classes, self.sharpness)
        return activity


@micropython.viper
def smooth(memory: ptr16, costs: ptr8, classes: int, raw: int, keep: int, cap: int) -> int:
    """Returns the class of least summed cost; a tie goes to `raw`, then to the first. 21 bits, rounded down."""
    best = 0
    for c in range(classes):
        past = memory[c] * keep >> 8
        if past > cap:
            past = cap
        memory[c] = past + costs[c]
        if memory[c] < memory[best]:
            best = c
    least = memory[best]
    for c in range(classes):
        memory[c] -= least
    return best if memory[raw] else raw


@micropython.viper
def confidence(memory: ptr16, classes: int, sharpness: int) -> int:
    """The best class's share of the sum of 2 ** -(cost * sharpness), in percent. 29 bits, rounded to nearest."""
    total = 0
    for c in range(classes):
        total += int(iexp2(memory[c] * sharpness >> 8))
    return ((100 << 14) + (total >> 1)) // total
