"""One signal over a window of 128 samples, scaled so that its sums of products fit 32 bits."""

import micropython

from ...inference.arrays import PAD, zeros
from ...inference.intmath import bit_length, isqrt


class Signal:
    """Write 64 biased samples to `advance()`. After the second time, `measure` describes the window."""

    def __init__(self) -> None:
        self._older = zeros("H", 64)
        self._newer = zeros("H", 64)
        self._sum_and_range = zeros("i", 6)
        self.centred = zeros("i", 128)
        self.total = self.bits = self.norm = 0

    def advance(self) -> ptr16:
        self._older, self._newer = self._newer, self._older
        return self._newer

    def measure(self) -> None:
        sum_and_range = self._sum_and_range
        _sum_and_range(self._older, sum_and_range, 0)
        _sum_and_range(self._newer, sum_and_range, 3)
        self.total = sum_and_range[0] + sum_and_range[3]
        self.bits = bit_length(max(sum_and_range[2], sum_and_range[5]) - min(sum_and_range[1], sum_and_range[4]))
        centre(self._older, self.centred, 0, self.total, self.bits)
        centre(self._newer, self.centred, 64, self.total, self.bits)
        self.norm = isqrt(dot(self.centred, self.centred))


@micropython.viper
def _sum_and_range(samples: ptr16, sum_and_range: ptr32, at: int):
    total = 0
    low = high = samples[0]
    for i in range(64):
        sample = samples[i]
        total += sample
        if sample < low:
            low = sample
        elif sample > high:
            high = sample
    sum_and_range[at] = total
    sum_and_range[at + 1] = low
    sum_and_range[at + 2] = high


@micropython.viper
def centre(samples: ptr16, centred: ptr32, at: int, total: int, bits: int):
    """Takes off the exact mean and scales the range, of `bits` bits, to 12. 29 bits, rounded down."""
    centred = ptr32(uint(centred) + 4 * at)
    total <<= 5
    for _ in range(16):
        centred[0] = ((samples[0] << 12) - total) >> bits
        centred[1] = ((samples[1] << 12) - total) >> bits
        centred[2] = ((samples[2] << 12) - total) >> bits
        centred[3] = ((samples[3] << 12) - total) >> bits
        samples = ptr16(uint(samples) + 8)
        centred = ptr32(uint(centred) + 16)


@micropython.viper
def dot(a: ptr32, b: ptr32) -> int:
    """Returns the sum of 128 products of centred samples. It is at most 2**29 either way, with one bit to spare."""
    total = 0
    for _ in range(16):
        total += a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]
        total += a[4] * b[4] + a[5] * b[5] + a[6] * b[6] + a[7] * b[7]
        a = ptr32(uint(a) + 32)
        b = ptr32(uint(b) + 32)
    pad = int(PAD)
    return (total << pad) >> pad


def correlation(a: Signal, b: Signal) -> int:
    """Returns Pearson's coefficient with 10 fraction bits, biased and rounded down."""
    return 32768 + dot(a.centred, b.centred) // (((a.norm * b.norm) >> 10) + 1)
