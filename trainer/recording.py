"""Recordings in the board's own units, and the windows cut from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

RATE_HZ = 50
HOP = 64
WINDOW = 128
COUNTS_PER_G = 4096
COUNTS_PER_DPS = 16

Samples = NDArray[np.int16]  # a row a sample: ax, ay, az and, if recorded, gx, gy, gz
Ints = NDArray[np.signedinteger]  # 64 bits wide wherever there is arithmetic
Floats = NDArray[np.float64]


class Stretch(NamedTuple):
    """Samples `start` up to, but not including, `stop` show one activity."""

    start: int
    stop: int
    activity: str


@dataclass(frozen=True, eq=False)
class Recording:
    """An unbroken stream of samples at 50 Hz from one person."""

    name: str
    samples: Samples
    stretches: tuple[Stretch, ...] = ()
    subject: str = ""
    weight: float = 1.0  # how much each of its windows counts in training

    @property
    def windows(self) -> int:
        return window_count(len(self.samples))

    def labels(self, classes: Sequence[str]) -> Ints:
        """Each window's index in `classes`, or -1 unless it lies wholly inside a stretch of one of them."""
        labels = np.full(self.windows, -1)
        for start, stop, activity in self.stretches:
            if activity in classes:
                labels[-(-start // HOP) : window_count(stop)] = classes.index(activity)
        return labels


def window_count(samples: int) -> int:
    """Window n covers samples 64n to 64n + 127."""
    return max(samples // HOP - 1, 0)


def to_counts(g: Floats, dps: Floats | None = None) -> Samples:
    """Converts to the board's units, holding values to its range of 8 g and 2048 degrees a second."""
    counts = g * COUNTS_PER_G if dps is None else np.hstack([g * COUNTS_PER_G, dps * COUNTS_PER_DPS])
    return np.clip(np.rint(counts), -32768, 32767).astype(np.int16)
