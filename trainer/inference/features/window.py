"""One signal over windows of 128 samples, scaled so that its sums of products fit 32 bits."""

from collections.abc import Iterator

import numpy as np

from ...recording import HOP, WINDOW, Ints, window_count
from ..intmath import BIAS, bit_length, fit32, isqrt

_BATCH = 1024


def batches(samples: int) -> Iterator[slice]:
    """Yields overlapping runs of samples that hold every window once, each small enough to work on whole."""
    windows = window_count(samples)
    for first in range(0, windows, _BATCH):
        yield slice(HOP * first, HOP * (min(first + _BATCH, windows) + 1))


def windows(stream: Ints) -> Ints:
    """Returns a row for each window."""
    return np.lib.stride_tricks.sliding_window_view(stream, WINDOW)[::HOP]


class Signal:
    """Describes windows of biased 16-bit samples, given as rows of 64 or 128."""

    def __init__(self, rows: Ints) -> None:
        self.total = rows.sum(axis=1)
        self.low, self.high = rows.min(axis=1), rows.max(axis=1)
        self.bits = bit_length(self.high - self.low)
        self.centred = centre(rows, self.total, self.bits)
        self.norm = isqrt(dot(self.centred, self.centred))


def centre(rows: Ints, total: Ints, bits: Ints) -> Ints:
    """Takes off the exact mean and scales the range to 12 bits."""
    return fit32((rows << 12) - (total[:, None] << 12) // rows.shape[1]) >> bits[:, None]


def dot(a: Ints, b: Ints) -> Ints:
    """Partial sums may wrap in the firmware without harm, so only the result must fit."""
    return fit32(np.einsum("ij,ij->i", a, b))


def correlation(a: Signal, b: Signal) -> Ints:
    """Returns Pearson's coefficient with 10 fraction bits, biased."""
    return BIAS + normalise(dot(a.centred, b.centred), a, b)


def normalise(products: Ints, a: Signal, b: Signal) -> Ints:
    """Divides by the two norms, keeping 10 fraction bits."""
    return products // ((fit32(a.norm * b.norm) >> 10) + 1)
