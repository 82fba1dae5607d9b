"""Spectral entropy from a 128-point fixed-point FFT, two real signals at a time."""

import numpy as np

from ...inference.intmath import bit_length, fit32, ilog2
from ...recording import WINDOW, Ints

_SINES = np.rint(4096 * np.sin(2 * np.pi * np.arange(96) / WINDOW)).astype(np.int64)
_BIT_REVERSED = [int(f"{i:07b}"[::-1], 2) for i in range(WINDOW)]


def fft(real: Ints, imaginary: Ints) -> tuple[Ints, Ints]:
    """Returns the unscaled transform of each row, with 12-bit twiddle factors."""
    bins = np.stack([real, imaginary])[:, :, _BIT_REVERSED]
    for stage in range(7):
        angles = np.arange(1 << stage) << (6 - stage)
        sine, cosine = _SINES[angles], _SINES[angles + 32]
        bins = bins.reshape(2, len(real), -1, 2, 1 << stage)
        upper, (re, im) = bins[:, :, :, 0], bins[:, :, :, 1]
        turned = fit32(np.stack([re * cosine + im * sine, im * cosine - re * sine]) + 2048) >> 12
        bins = np.stack([upper + turned, upper - turned], axis=3)
    re, im = bins.reshape(2, len(real), WINDOW)
    return re, im


def power(re: Ints, im: Ints) -> tuple[Ints, Ints]:
    """Returns the power in bins 1 to 64 of the two signals that went into `fft`, divided by 256."""

    def squared(a: Ints, b: Ints) -> Ints:
        return fit32(((a + 16) >> 5) ** 2 + ((b + 16) >> 5) ** 2)

    here, mirror = np.s_[:, 1:65], np.s_[:, 127:63:-1]
    return (
        squared(re[here] + re[mirror], im[here] - im[mirror]),
        squared(im[here] + im[mirror], re[mirror] - re[here]),
    )


def entropy(powers: Ints) -> Ints:
    """Returns Shannon's entropy of each row, in bits with 8 fraction bits."""
    shares = powers >> bit_length(fit32(powers.sum(axis=1)) >> 18)[:, None]
    total = shares.sum(axis=1)
    return ilog2(total) - fit32((shares * ilog2(shares)).sum(axis=1)) // np.maximum(total, 1)
