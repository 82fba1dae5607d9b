"""Moments at which something may have happened, and features that keep the order of time around them.

Four samples make a frame of eight 12-bit signals. Times are counted in frames back from the present.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numba
import numpy as np

from ...recording import HOP, Ints, Samples
from ..binary import Reader, Writer, require
from ..intmath import BIAS, ilog2

FRAME = 4
MEMORY = 127  # frames
SIGNALS = ("ax", "ay", "az", "magnitude", "change", "gx", "gy", "gz")
MAGNITUDE, CHANGE = 3, 4
KINDS = ("mean", "rise", "most", "least", "turn")
MEAN, RISE, MOST, LEAST, TURN = range(len(KINDS))
_ZERO = 2048  # of an axis, on which 256 is a g and 1 a degree a second
_RISE_ZERO = 8192


class EventFeatureSpec(NamedTuple):
    """A rise and a turn compare the span that ended `back` frames ago with the one that ended `other` ago."""

    kind: int
    signal: int
    length: int
    back: int
    other: int = 0


@dataclass(frozen=True)
class EventFeatures:
    """A moment comes `wait` frames after each peak above `threshold` in the change summed over `width` frames.

    The change is the distance of the acceleration from its past, which fades in 2 ** `fade` frames.
    """

    channels: int
    fade: int
    width: int
    wait: int
    threshold: int
    specs: tuple[EventFeatureSpec, ...]

    @property
    def names(self) -> list[str]:
        return [f"{KINDS[p.kind]} {SIGNALS[p.signal]} {p.back}+{p.length}" for p in self.specs]

    @property
    def any_orientation(self) -> bool:
        return all(spec.kind == TURN or spec.signal in (MAGNITUDE, CHANGE) for spec in self.specs)

    def sample(self, frames: Ints) -> Ints:
        """The middle of what caused the moments in these frames."""
        return np.maximum(FRAME * (frames + 2 - self.wait - (1 << self.fade)) - FRAME * self.width // 2, 0)

    def find(self, sums: Ints) -> tuple[Ints, Ints]:
        """From `running_sums`: the frame of each moment, and the height of its peak."""
        levels = sums[MEMORY + 1 :, CHANGE] - sums[MEMORY + 1 - self.width : len(sums) - self.width, CHANGE]
        frames = np.flatnonzero(_moments(levels, self.threshold, self.wait))
        return frames, levels[frames - self.wait]

    def extract(self, sums: Ints, frames: Ints) -> Ints:
        values = _extract(sums, frames + MEMORY + 1, np.array(self.specs))
        changes = [spec.signal == CHANGE and spec.kind not in (RISE, TURN) for spec in self.specs]
        values[:, changes] = ilog2(values[:, changes] + 4)
        return values

    @classmethod
    def read(cls, reader: Reader, features: int, channels: int) -> Self:
        fade, width, wait, threshold = reader.fields("<HBBI")
        require(fade <= 5 and 1 <= width <= MEMORY and 1 <= wait <= MEMORY and threshold < (1 << 24), "trigger")
        specs = tuple(
            EventFeatureSpec(*row) for row in reader.array("u1", features, len(EventFeatureSpec._fields)).tolist()
        )
        for kind, signal, length, *backs in specs:
            require(kind < len(KINDS) and signal < channels + 2 and 1 <= length <= MEMORY - max(backs), "feature")
        return cls(channels, fade, width, wait, threshold, specs)

    def write(self, writer: Writer) -> None:
        writer.fields("<HBBI", self.fade, self.width, self.wait, self.threshold)
        writer.array("u1", np.array(self.specs))


def running_sums(samples: Samples, fade: int) -> Ints:
    """Of each signal, over the whole hops. Before them, the sensor is taken to have been as in its first frame."""
    whole = samples[: len(samples) // HOP * HOP].reshape(-1, FRAME, samples.shape[1])
    axes = (whole.sum(axis=1, dtype=np.int64) + FRAME * BIAS) >> 6
    axes = np.pad(axes, [(MEMORY + 1, 0), (0, 0)], "edge" if len(axes) else "constant")
    force = axes[:, :3]
    change = _norm(*_departures(force, fade).T)
    return np.column_stack([force, _norm(*(force - _ZERO).T), change, axes[:, 3:]]).cumsum(axis=0)


@numba.njit(cache=True, nogil=True)
def _norm(x: Any, y: Any, z: Any) -> Any:
    """Within 4 %, by one of Newton's steps from three quarters of the sum of the sizes. Of integers, or of arrays."""
    guess = ((3 * (np.abs(x) + np.abs(y) + np.abs(z))) >> 2) + 1
    return (guess + (x * x + y * y + z * z) // guess) >> 1


@numba.njit(cache=True, nogil=True)
def _extract(sums: Ints, nows: Ints, specs: Ints) -> Ints:
    def mean(signal: int, length: int, end: int) -> int:
        return (sums[end, signal] - sums[end - length, signal]) // length

    def rise(signal: int, length: int, end: int, earlier: int) -> int:
        return mean(signal, length, end) - mean(signal, length, earlier)

    values = np.empty((len(nows), len(specs)), np.int64)
    for row, now in enumerate(nows):
        for column, (kind, signal, length, back, other) in enumerate(specs):
            end, earlier = now - back, now - other
            if kind == TURN:
                value = _norm(
                    rise(0, length, end, earlier), rise(1, length, end, earlier), rise(2, length, end, earlier)
                )
            elif kind == RISE:
                value = rise(signal, length, end, earlier) + _RISE_ZERO
            elif kind == MEAN:
                value = mean(signal, length, end)
            else:
                value = mean(signal, 1, end)
                for frame in range(end - length + 1, end):
                    level = mean(signal, 1, frame)
                    value = max(value, level) if kind == MOST else min(value, level)
            values[row, column] = value
    return values


@numba.njit(cache=True, nogil=True)
def _departures(force: Ints, fade: int) -> Ints:
    steps, past = np.empty_like(force), force[0] << fade
    for frame in range(len(force)):
        for axis in range(3):
            steps[frame, axis] = force[frame, axis] - (past[axis] >> fade)
            past[axis] += steps[frame, axis]
    return steps


@numba.njit(cache=True, nogil=True)
def _moments(levels: Ints, threshold: int, wait: int) -> np.ndarray:
    found = np.zeros(len(levels), np.bool_)
    peak, before, left = threshold, 0, 0
    for frame, level in enumerate(levels):
        if level > peak and level > before:
            peak, left = level, wait
        elif left:
            left -= 1
            if not left:
                found[frame], peak = True, threshold
        before = level
    return found
