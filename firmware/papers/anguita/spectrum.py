"""Spectral entropy from a 128-point fixed-point FFT, two real signals at a time."""

from array import array

import micropython

from ...inference.arrays import PAD, zeros
from ...inference.intmath import bit_length, ilog2

# 4096 sin(2 pi k / 128) for a quarter turn.
_QUARTER = (
    0, 201, 401, 601, 799, 995, 1189, 1380, 1567, 1751, 1931, 2106, 2276, 2440, 2598, 2751, 2896,
    3035, 3166, 3290, 3406, 3513, 3612, 3703, 3784, 3857, 3920, 3973, 4017, 4052, 4076, 4091, 4096,
)  # fmt: skip


class Spectrum:
    def __init__(self) -> None:
        sines = _QUARTER + tuple(_QUARTER[31 - k] for k in range(32)) + tuple(-s for s in _QUARTER[1:])
        self._sines = array("i", sines)
        self._order = bytearray(sum(((i >> b) & 1) << (6 - b) for b in range(7)) for i in range(128))
        self._bins = zeros("i", 256)
        self.first = zeros("i", 64)  # It holds the power in bins 1 to 64.
        self.second = zeros("i", 64)

    def transform(self, first: ptr32, second: ptr32) -> None:
        fft(self._bins, first, second, self._order, self._sines)
        power(self._bins, self.first, self.second)


@micropython.viper
def fft(bins: ptr32, real: ptr32, imaginary: ptr32, order: ptr8, sines: ptr32):
    """Transforms two centred signals into (real, imaginary) pairs, by radix-2 decimation in time.

    No stage scales: a centred signal's energy bounds every bin to 19 bits. With 12-bit twiddles a product
    needs 31 bits and a sign. Rounded to nearest.
    """
    for i in range(128):
        bins[2 * i] = real[order[i]]
        bins[2 * i + 1] = imaginary[order[i]]
    pad = int(PAD)
    drop = pad + 12
    start = int(uint(bins))
    for stage in range(7):
        span = 8 << stage  # It is counted in bytes.
        for k in range(1 << stage):
            sine = sines[k << (6 - stage)]
            cosine = sines[(k << (6 - stage)) + 32]
            bins = ptr32(start + 8 * k)  # The two locals in registers now point at a butterfly's two bins.
            left = 64 >> stage
            while left:
                real = ptr32(uint(bins) + span)
                re = ((real[0] * cosine + real[1] * sine + 2048) << pad) >> drop
                im = ((real[1] * cosine - real[0] * sine + 2048) << pad) >> drop
                real[0] = bins[0] - re
                real[1] = bins[1] - im
                bins[0] = bins[0] + re
                bins[1] = bins[1] + im
                bins = ptr32(uint(real) + span)
                left -= 1


@micropython.viper
def power(bins: ptr32, first: ptr32, second: ptr32):
    """Parts the two signals' spectra by their symmetry, and squares bins 1 to 64.

    An amplitude drops 4 bits, rounded to nearest, so the powers of a signal sum to 28 bits and a little.
    """
    pad = int(PAD)
    drop = pad + 5
    for k in range(64):
        here, mirror = ptr32(uint(bins) + 8 * k + 8), ptr32(uint(bins) + 1016 - 8 * k)
        re = ((here[0] + mirror[0] + 16) << pad) >> drop
        im = ((here[1] - mirror[1] + 16) << pad) >> drop
        first[k] = re * re + im * im
        re = ((here[1] + mirror[1] + 16) << pad) >> drop
        im = ((mirror[0] - here[0] + 16) << pad) >> drop
        second[k] = re * re + im * im


@micropython.viper
def entropy(powers: ptr32) -> int:
    """Returns Shannon's entropy of 64 powers, in bits with 8 fraction bits; or 0 for silence.

    The powers are cut to sum to 18 bits, so their products with logarithms sum to 31. Rounded down.
    """
    total = 0
    for k in range(64):
        total += powers[k]
    drop = int(bit_length(total >> 18))
    log = ilog2
    total = weighted = 0
    for k in range(64):
        share = powers[k] >> drop
        if share:
            total += share
            weighted += share * int(log(share))
    if total == 0:
        return 0
    return int(log(total)) - weighted // total
