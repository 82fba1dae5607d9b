"""The streaming filters of Anguita et al. 2013, over a whole axis. The firmware's module gives the formats."""

import numba
import numpy as np

from ...inference.intmath import BIAS, fit32, isqrt, word
from ...recording import HOP, Ints, Samples


@numba.njit(cache=True)
def denoise(samples: Samples) -> Ints:
    """Applies a median of three, then a third-order Butterworth low-pass at 20 Hz. The output is biased."""
    out = np.empty(len(samples), np.int64)
    raw1 = raw2 = x1 = x2 = x3 = int(samples[0]) + 0  # Adding 0 makes it 64 bits wide.
    y1 = y2 = y3 = x1 << 3
    for i in range(len(samples)):
        raw = int(samples[i])
        x = max(min(raw1, raw2), min(max(raw1, raw2), raw))
        y = word((x + x3 + 3 * (x1 + x2)) * 4322)
        y = word(word(word(y - word(1802 * y1)) - 1211 * y2) - 285 * y3 + 512) >> 10
        raw2, raw1 = raw1, raw
        x3, x2, x1 = x2, x1, x
        y3, y2, y1 = y2, y1, y
        out[i] = min(max(((y + 4) >> 3) + BIAS, 0), 65535)
    return out


@numba.njit(cache=True)
def gravity(total: Ints) -> Ints:
    """Applies a third-order Butterworth low-pass at 0.3 Hz, started from the mean of the first hop."""
    out = np.empty(len(total), np.int64)
    first = low = total[:HOP].sum() << 6
    band = 0
    for i in range(len(total)):
        step = word((word((total[i] << 12) - first + 64) >> 7) * 606 + 128) >> 8
        smoothed = first + step
        first = word(smoothed + step)
        step = word(word(((smoothed - low + 64) >> 7) * 606) - word(((band + 64) >> 7) * 617) + 128) >> 8
        rate = band + step
        band = word(rate + step)
        step = word(((rate + 64) >> 7) * 618 + 128) >> 8
        out[i] = (low + step + 2048) >> 12
        low = word(low + step + step)
    return out


def jerk(signal: Ints) -> Ints:
    return np.diff(signal, prepend=signal[0])


def areas(total: Ints, pull: Ints) -> Ints:
    """Sums, for each hop, the absolute total acceleration, its jerk, the body acceleration and its jerk."""
    body = total - pull
    signals = (total - BIAS, jerk(total), body, jerk(body))
    return np.column_stack([fit32(np.abs(signal).reshape(-1, HOP).sum(axis=1)) for signal in signals])


def magnitude(x: Ints, y: Ints, z: Ints) -> Ints:
    """Returns half the length of each vector, not biased."""
    a, b, c = (fit32((axis - BIAS) ** 2) >> 2 for axis in (x, y, z))
    return isqrt(a + b + c)
