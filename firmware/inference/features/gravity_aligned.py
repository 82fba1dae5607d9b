"""The time-domain features of a window whose axes follow gravity. Its namesake in the trainer describes the axes."""

import micropython
from micropython import const

from ..arrays import PAD, zeros
from ..binary import Reader
from ..intmath import bit_length, isqrt
from .time_domain import Features as TimeDomainFeatures

try:
    from .gravity_aligned_thumb import mean_axes, project
except ImportError:
    from .gravity_aligned_viper import mean_axes, project

_BIAS = const(32768)
_UNIT_BITS = const(14)  # A unit vector has this many fraction bits.

# `basis` holds four vectors, which start at these words.
_UP = const(0)
_SWING = const(3)
_SIDE = const(6)
_MEAN = const(9)


class Features(TimeDomainFeatures):
    def __init__(self, reader: Reader, count: int, channels: int) -> None:
        aligned = zeros("H", 64 * 8)
        TimeDomainFeatures.__init__(self, reader, count, channels, aligned)
        basis = zeros("i", 12)
        gyroscope = (memoryview(self.history)[4:], memoryview(aligned)[4:]) if channels == 6 else None
        self._aligning = (self.history, basis, aligned, gyroscope, self.measure)

    @micropython.native
    def extract(self):
        history, basis, aligned, gyroscope, measure = self._aligning
        mean_axes(history, basis)
        _orient(basis, history)
        project(history, basis, aligned)
        if gyroscope:
            project(gyroscope[0], basis, gyroscope[1])
        return measure()


@micropython.viper
def _orient(basis: ptr32, sample: ptr16):
    """Finds the three new axes, from the window's biased mean and its samples.

    Every fourth sample is searched for the swing. 30 bits, rounded down.
    """
    pad = int(PAD)
    basis[_UP] = basis[_MEAN] - _BIAS
    basis[_UP + 1] = basis[_MEAN + 1] - _BIAS
    basis[_UP + 2] = basis[_MEAN + 2] - _BIAS
    _normalise(basis, _UP)
    ux, uy, uz = (basis[_UP] << pad) >> pad, (basis[_UP + 1] << pad) >> pad, (basis[_UP + 2] << pad) >> pad

    # The side is across both gravity and the sample that strays furthest horizontally.
    largest_square = -1 << 29
    for _ in range(16):
        x = (sample[0] - basis[_MEAN]) >> 2
        y = (sample[1] - basis[_MEAN + 1]) >> 2
        z = (sample[2] - basis[_MEAN + 2]) >> 2
        vertical = (x * ux + y * uy + z * uz) >> _UNIT_BITS
        horizontal_square = x * x + y * y + z * z - vertical * vertical
        if horizontal_square > largest_square:
            largest_square = horizontal_square
            basis[_SIDE], basis[_SIDE + 1], basis[_SIDE + 2] = uy * z - uz * y, uz * x - ux * z, ux * y - uy * x
        sample = ptr16(uint(sample) + 64)
    _normalise(basis, _SIDE)

    # The swing is across both of those.
    x, y, z = (basis[_SIDE] << pad) >> pad, (basis[_SIDE + 1] << pad) >> pad, (basis[_SIDE + 2] << pad) >> pad
    basis[_SWING] = (y * uz - z * uy) >> _UNIT_BITS
    basis[_SWING + 1] = (z * ux - x * uz) >> _UNIT_BITS
    basis[_SWING + 2] = (x * uy - y * ux) >> _UNIT_BITS


@micropython.viper
def _normalise(vector: ptr32, at: int):
    """Scales three words to a length of 2**14, in place. A vector of zeros stays so."""
    pad = int(PAD)
    vector = ptr32(uint(vector) + 4 * at)
    x, y, z = (vector[0] << pad) >> pad, (vector[1] << pad) >> pad, (vector[2] << pad) >> pad
    bits = int(bit_length((x if x > 0 else 0 - x) | (y if y > 0 else 0 - y) | (z if z > 0 else 0 - z))) - _UNIT_BITS
    if bits > 0:
        x, y, z = x >> bits, y >> bits, z >> bits
    else:
        x, y, z = x << (0 - bits), y << (0 - bits), z << (0 - bits)
    length = int(isqrt(x * x + y * y + z * z)) + 1
    vector[0] = (x << _UNIT_BITS) // length
    vector[1] = (y << _UNIT_BITS) // length
    vector[2] = (z << _UNIT_BITS) // length
