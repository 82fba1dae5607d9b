"""The bank's features of a window that has been turned upright. Its twin in the trainer describes the axes."""

import micropython

from ..arrays import PAD, zeros
from ..binary import Reader
from ..intmath import bit_length, isqrt
from .time_domain import Features as TimeDomainFeatures

try:
    from .gravity_aligned_thumb import mean_axes, project
except ImportError:
    from .gravity_aligned_viper import mean_axes, project


class Features(TimeDomainFeatures):
    def __init__(self, reader: Reader, count: int, channels: int) -> None:
        turned = zeros("H", 64 * 8)
        TimeDomainFeatures.__init__(self, reader, count, channels, turned)
        frame = zeros("i", 12)
        gyroscope = (memoryview(self.history)[4:], memoryview(turned)[4:]) if channels == 6 else None
        self._turning = (self.history, frame, turned, gyroscope, self.measure)

    @micropython.native
    def extract(self):
        history, frame, turned, gyroscope, measure = self._turning
        mean_axes(history, frame)
        _orient(frame, history)
        project(history, frame, turned)
        if gyroscope:
            project(gyroscope[0], frame, gyroscope[1])
        return measure()


@micropython.viper
def _orient(frame: ptr32, sample: ptr16):
    """From the biased means in frame[9:], fills frame[:9] with the new axes as rows, with 14 fraction bits.

    Every fourth sample is searched for the swing. 30 bits, rounded down.
    """
    pad = int(PAD)
    frame[0], frame[1], frame[2] = frame[9] - 32768, frame[10] - 32768, frame[11] - 32768
    _unit(frame, 0)
    ux, uy, uz = (frame[0] << pad) >> pad, (frame[1] << pad) >> pad, (frame[2] << pad) >> pad
    furthest = -1 << 29
    for _ in range(16):
        x, y, z = (sample[0] - frame[9]) >> 2, (sample[1] - frame[10]) >> 2, (sample[2] - frame[11]) >> 2
        along = (x * ux + y * uy + z * uz) >> 14
        level = x * x + y * y + z * z - along * along
        if level > furthest:
            furthest = level
            frame[6], frame[7], frame[8] = uy * z - uz * y, uz * x - ux * z, ux * y - uy * x
        sample = ptr16(uint(sample) + 64)
    _unit(frame, 6)
    x, y, z = (frame[6] << pad) >> pad, (frame[7] << pad) >> pad, (frame[8] << pad) >> pad
    frame[3], frame[4], frame[5] = (y * uz - z * uy) >> 14, (z * ux - x * uz) >> 14, (x * uy - y * ux) >> 14


@micropython.viper
def _unit(vector: ptr32, at: int):
    """Scales three words to a length of 2**14, in place. A vector of zeros stays so."""
    pad = int(PAD)
    vector = ptr32(uint(vector) + 4 * at)
    x, y, z = (vector[0] << pad) >> pad, (vector[1] << pad) >> pad, (vector[2] << pad) >> pad
    bits = int(bit_length((x if x > 0 else 0 - x) | (y if y > 0 else 0 - y) | (z if z > 0 else 0 - z))) - 14
    if bits > 0:
        x, y, z = x >> bits, y >> bits, z >> bits
    else:
        x, y, z = x << (0 - bits), y << (0 - bits), z << (0 - bits)
    length = int(isqrt(x * x + y * y + z * z)) + 1
    vector[0], vector[1], vector[2] = (x << 14) // length, (y << 14) // length, (z << 14) // length
