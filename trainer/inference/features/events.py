"""A peak trigger that finds candidate events, and features that keep the order of time around each.

Four samples make a frame of eight 12-bit signals, on whose axes 256 is a g and 1 is a degree a second. Besides the six
axes, they are the acceleration's magnitude, and the magnitude of the high-passed acceleration.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numba
import numpy as np

from ...recording import HOP, Ints, Samples
from ..binary import Reader, Writer, require
from ..intmath import BIAS, ilog2

FRAME = 4
HISTORY_FRAMES = 127
_MAX_DECAY_BITS = 5
_AXIS_ZERO = 2048
_DIFFERENCE_ZERO = 8192
_LOG_OFFSET = 4  # It is added before a logarithm, so that a sensor's noise does not decide the value at rest.

ACCELERATIONS, MAGNITUDE, HIGH_PASS, ROTATION_RATES = (0, 1, 2), 3, 4, (5, 6, 7)
MEAN, DIFFERENCE, MAXIMUM, MINIMUM, ORIENTATION_CHANGE = range(5)
# `inspect` shows the signals and the statistics by these names.
_SIGNAL_NAMES = ("ax", "ay", "az", "magnitude", "change", "gx", "gy", "gz")
_STATISTIC_NAMES = ("mean", "rise", "most", "least", "turn")


class EventFeatureSpec(NamedTuple):
    """A statistic of one signal, over `length` frames that ended `age` frames before the decision.

    A difference subtracts the mean of another such span, which ended `other_age` frames before. An orientation change
    is the length of that difference over the three accelerations.
    """

    statistic: int
    signal: int
    length: int
    age: int
    other_age: int = 0


@dataclass(frozen=True)
class EventFeatures:
    """The trigger sums the high-passed magnitude over `trigger_frames`.

    Each peak of that sum above `trigger_level` becomes a candidate `delay_frames` later, unless a higher one comes
    first. The high-pass filter's time constant is 2 ** `decay_bits` frames.
    """

    channels: int
    decay_bits: int
    trigger_frames: int
    delay_frames: int
    trigger_level: int
    specs: tuple[EventFeatureSpec, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(
            f"{_STATISTIC_NAMES[spec.statistic]} {_SIGNAL_NAMES[spec.signal]} {spec.age}+{spec.length}"
            for spec in self.specs
        )

    @property
    def any_orientation(self) -> bool:
        return all(spec.statistic == ORIENTATION_CHANGE or spec.signal in (MAGNITUDE, HIGH_PASS) for spec in self.specs)

    def middle(self, frames: Ints) -> Ints:
        """Returns the sample at the middle of the motion that caused the candidate in each of these frames."""
        lag = FRAME * (self.delay_frames - 1 + (1 << self.decay_bits)) + FRAME * self.trigger_frames // 2
        return np.maximum(FRAME * (frames + 1) - lag, 0)

    def candidates(self, sums: Ints) -> tuple[Ints, Ints]:
        """Returns the frame of each candidate, and the height of its peak. `sums` come from `running_sums`."""
        first, high_pass = HISTORY_FRAMES + 1, sums[:, HIGH_PASS]
        levels = high_pass[first:] - high_pass[first - self.trigger_frames : len(sums) - self.trigger_frames]
        frames = np.flatnonzero(_trigger(levels, self.trigger_level, self.delay_frames))
        return frames, levels[frames - self.delay_frames]

    def extract(self, sums: Ints, frames: Ints) -> Ints:
        values = _extract(sums, frames + HISTORY_FRAMES + 1, np.array(self.specs))
        as_log = [spec.signal == HIGH_PASS and spec.statistic in (MEAN, MAXIMUM, MINIMUM) for spec in self.specs]
        values[:, as_log] = ilog2(values[:, as_log] + _LOG_OFFSET)
        return values

    @classmethod
    def read(cls, reader: Reader, count: int, channels: int) -> Self:
        decay_bits, trigger_frames, delay_frames, trigger_level = reader.fields("<HBBI")
        require(decay_bits <= _MAX_DECAY_BITS and trigger_level < (1 << 24), "trigger")
        require(1 <= trigger_frames <= HISTORY_FRAMES and 1 <= delay_frames <= HISTORY_FRAMES, "trigger")
        rows = reader.array("u1", count, len(EventFeatureSpec._fields)).tolist()
        specs = tuple(EventFeatureSpec(*row) for row in rows)
        for spec in specs:
            require(spec.statistic <= ORIENTATION_CHANGE and spec.signal < channels + 2, "feature")
            require(1 <= spec.length <= HISTORY_FRAMES - max(spec.age, spec.other_age), "feature")
        return cls(channels, decay_bits, trigger_frames, delay_frames, trigger_level, specs)

    def write(self, writer: Writer) -> None:
        writer.fields("<HBBI", self.decay_bits, self.trigger_frames, self.delay_frames, self.trigger_level)
        writer.array("u1", np.array(self.specs))


def running_sums(samples: Samples, decay_bits: int) -> Ints:
    """Returns each signal's cumulative sum over the whole hops, after a history that repeats the first frame."""
    by_frame = samples[: len(samples) // HOP * HOP].reshape(-1, FRAME, samples.shape[1])
    axes = (by_frame.sum(axis=1, dtype=np.int64) + FRAME * BIAS) >> 6
    axes = np.pad(axes, [(HISTORY_FRAMES + 1, 0), (0, 0)], "edge" if len(axes) else "constant")
    acceleration = axes[:, :3]
    magnitude = _length(*(acceleration - _AXIS_ZERO).T)
    high_pass = _length(*_high_pass(acceleration, decay_bits).T)
    return np.column_stack([acceleration, magnitude, high_pass, axes[:, 3:]]).cumsum(axis=0)


@numba.njit(cache=True, nogil=True)
def _length(x: Any, y: Any, z: Any) -> Any:
    """Finds it within 4 %, by one of Newton's steps from three quarters of the L1 norm. It takes integers or arrays."""
    guess = ((3 * (np.abs(x) + np.abs(y) + np.abs(z))) >> 2) + 1
    return (guess + (x * x + y * y + z * z) // guess) >> 1


@numba.njit(cache=True, nogil=True)
def _high_pass(acceleration: Ints, decay_bits: int) -> Ints:
    """Returns what a first-order low-pass filter leaves."""
    out, low_pass = np.empty_like(acceleration), acceleration[0] << decay_bits
    for frame in range(len(acceleration)):
        for axis in range(3):
            out[frame, axis] = acceleration[frame, axis] - (low_pass[axis] >> decay_bits)
            low_pass[axis] += out[frame, axis]
    return out


@numba.njit(cache=True, nogil=True)
def _trigger(levels: Ints, trigger_level: int, delay_frames: int) -> np.ndarray:
    """Marks the frames in which a peak has waited out its delay."""
    is_candidate = np.zeros(len(levels), np.bool_)
    peak, last_level, frames_to_wait = trigger_level, 0, 0
    for frame, level in enumerate(levels):
        if level > peak and level > last_level:
            peak, frames_to_wait = level, delay_frames
        elif frames_to_wait:
            frames_to_wait -= 1
            if not frames_to_wait:
                is_candidate[frame], peak = True, trigger_level
        last_level = level
    return is_candidate


@numba.njit(cache=True, nogil=True)
def _extract(sums: Ints, rows: Ints, specs: Ints) -> Ints:
    def mean(signal: int, length: int, end: int) -> int:
        return (sums[end, signal] - sums[end - length, signal]) // length

    def difference(signal: int, length: int, end: int, other_end: int) -> int:
        return mean(signal, length, end) - mean(signal, length, other_end)

    values = np.empty((len(rows), len(specs)), np.int64)
    for candidate, now in enumerate(rows):
        for column, (statistic, signal, length, age, other_age) in enumerate(specs):
            end, other_end = now - age, now - other_age
            if statistic == ORIENTATION_CHANGE:
                x = difference(0, length, end, other_end)
                y = difference(1, length, end, other_end)
                z = difference(2, length, end, other_end)
                value = _length(x, y, z)
            elif statistic == DIFFERENCE:
                value = difference(signal, length, end, other_end) + _DIFFERENCE_ZERO
            elif statistic == MEAN:
                value = mean(signal, length, end)
            else:
                value = mean(signal, 1, end)
                for frame in range(end - length + 1, end):
                    level = mean(signal, 1, frame)
                    value = max(value, level) if statistic == MAXIMUM else min(value, level)
            values[candidate, column] = value
    return values
