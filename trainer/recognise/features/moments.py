"""Moments at which something may have happened, and features that keep the order of time around them.

Four samples make a frame of eight 12-bit signals. Times are counted in frames back from the present.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numba
import numpy as np

from ...recording import HOP, Ints, Samples
from ..binary import Reader, Writer, require
from ..fixed import BIAS, ilog2

FRAME = 4
MEMORY = 127  # frames
SIGNALS = ("ax", "ay", "az", "magnitude", "change", "gx", "gy", "gz")
MAGNITUDE, CHANGE = 3, 4
KINDS = ("mean", "rise", "most", "least", "turn")
MEAN, RISE, MOST, LEAST, TURN = range(len(KINDS))
_ZERO = 2048  # of an axis, on which 256 is a g and 1 a degree a second
_RISE_ZERO = 8192


class Pick(NamedTuple):
    """A rise and a turn compare the span that ended `back` frames ago with the one that ended `other` ago."""

    kind: int
    signal: int
    length: int
    back: int
    other: int = 0


@dataclass(frozen=True)
class Moments:
    """A moment comes `wait` frames after each peak above `threshold` in the change summed over `width` frames.

    The change is the distance of the acceleration from its past, which fades in 2 ** `fade` frames.
    """

    channels: int
    fade: int
    width: int
    wait: int
    threshold: int
    picks: tuple[Pick, ...]

    @property
    def names(self) -> list[str]:
        return [f"{KINDS[p.kind]} {SIGNALS[p.signal]} {p.back}+{p.length}" for p in self.picks]

    @property
    def any_orientation(self) -> bool:
        return all(pick.kind == TURN or pick.signal in (MAGNITUDE, CHANGE) for pick in self.picks)

    def sample(self, frames: Ints) -> Ints:
        """The middle of what caused the moments in these frames."""
        return np.maximum(FRAME * (frames + 2 - self.wait - (1 << self.fade)) - FRAME * self.width // 2, 0)

    def find(self, sums: Ints) -> tuple[Ints, Ints]:
        """From `running_sums`: the frame of each moment, and the height of its peak."""
        levels = sums[MEMORY + 1 :, CHANGE] - sums[MEMORY + 1 - self.width : len(sums) - self.width, CHANGE]
        frames = np.flatnonzero(_moments(levels, self.threshold, self.wait))
        return frames, levels[frames - self.wait]

    def extract(self, sums: Ints, frames: Ints) -> Ints:
        now = frames + MEMORY + 1

        def mean(signal: int, length: int, back: int) -> Ints:
            return (sums[now - back, signal] - sums[now - back - length, signal]) // length

        def feature(kind: int, signal: int, length: int, back: int, other: int) -> Ints:
            if kind == TURN:
                return norm(np.column_stack([mean(a, length, back) - mean(a, length, other) for a in range(3)]))
            if kind == RISE:
                return mean(signal, length, back) - mean(signal, length, other) + _RISE_ZERO
            if kind == MEAN:
                value = mean(signal, length, back)
            else:
                value = (np.max if kind == MOST else np.min)([mean(signal, 1, back + n) for n in range(length)], axis=0)
            return ilog2(value + 4) if signal == CHANGE else value

        return np.column_stack([feature(*pick) for pick in self.picks])

    @classmethod
    def read(cls, reader: Reader, features: int, channels: int) -> Self:
        fade, width, wait, threshold = reader.fields("<HBBI")
        require(fade <= 5 and 1 <= width <= MEMORY and 1 <= wait <= MEMORY and threshold < 1 << 24, "trigger")
        picks = tuple(Pick(*row) for row in reader.array("u1", features, len(Pick._fields)).tolist())
        for kind, signal, length, *backs in picks:
            require(kind < len(KINDS) and signal < channels + 2 and 1 <= length <= MEMORY - max(backs), "feature")
        return cls(channels, fade, width, wait, threshold, picks)

    def write(self, writer: Writer) -> None:
        writer.fields("<HBBI", self.fade, self.width, self.wait, self.threshold)
        writer.array("u1", np.array(self.picks))


def running_sums(samples: Samples, fade: int) -> Ints:
    """Of each signal, over the whole hops. Before them, the sensor is taken to have been as in its first frame."""
    whole = samples[: len(samples) // HOP * HOP].reshape(-1, FRAME, samples.shape[1])
    axes = whole.sum(axis=1, dtype=np.int64) + FRAME * BIAS >> 6
    axes = np.pad(axes, [(MEMORY + 1, 0), (0, 0)], "edge" if len(axes) else "constant")
    force = axes[:, :3]
    change = norm(_departures(force, fade))
    return np.column_stack([force, norm(force - _ZERO), change, axes[:, 3:]]).cumsum(axis=0)


def norm(vectors: Ints) -> Ints:
    """Within 4 %, by one of Newton's steps from three quarters of the sum of the sizes."""
    guess = (3 * np.abs(vectors).sum(axis=1) >> 2) + 1
    return guess + (vectors * vectors).sum(axis=1) // guess >> 1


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
