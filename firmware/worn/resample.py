"""Turns frames at a chip's own rate into samples at exactly 50 Hz by the board's clock."""

import micropython
from micropython import const

from ..recognise.fixed import zeros

CAPACITY = const(64)  # frames taken in at once
_HISTORY = const(3)  # frames kept from before, for the interpolation
_ONE = const(1 << 13)
_SLACK_MS = const(50)  # counting whole frames makes the output seem up to a frame early or late
_MEMORY_MS = const(60000)


class Resampler:
    """Once `produce` has run dry: `pace` with the time and the frames that came, write `inbox`, and `accept`."""

    def __init__(self, millihertz: int) -> None:
        self._frames = zeros("H", 6 * (_HISTORY + CAPACITY))
        self.inbox = memoryview(self._frames)[6 * _HISTORY :]
        self._count = 0
        self._position = _HISTORY * _ONE  # of the next sample, in frames
        self.step = millihertz * _ONE // 50000  # frames for each sample
        self._fresh = True
        self._steering = False
        self._behind_ms = self._remainder = self._seen_ms = self._seen_frames = 0

    def pace(self, elapsed_ms: int, arrived: int) -> None:
        """Steers `step` to the measured rate, and a little further to make up time lost or gained.

        The nominal step holds until the output has strayed, so a chip at a true 50 Hz passes through unchanged.
        """
        if self._fresh:  # how long the chip took to start says nothing about its rate
            return
        supply = arrived * 20 * _ONE + self._remainder
        self._remainder = supply % self.step
        self._behind_ms += elapsed_ms - supply // self.step
        self._seen_ms += elapsed_ms
        self._seen_frames += 20 * arrived
        if self._seen_ms > _MEMORY_MS:
            self._seen_ms >>= 1
            self._seen_frames >>= 1
        self._steering = self._steering or abs(self._behind_ms) > _SLACK_MS
        if self._steering:
            self.step = self._seen_frames * _ONE // self._seen_ms - min(max(self._behind_ms // 2, -80), 80)

    def accept(self, count: int) -> None:
        if self._fresh:
            for i in range(6 * _HISTORY):
                self._frames[i] = self.inbox[i % 6]
            self._fresh = False
        self._count = count

    def produce(self, hop: ptr16, filled: int) -> int:
        """Adds samples to the `filled` that `hop` has, until it has 64 or the frames run out; returns the total."""
        end = (self._count + 1) * _ONE  # a sample needs the two frames after it
        count = min(64 - filled, max((end - self._position + self.step - 1) // self.step, 0))
        interpolate(self._frames, hop, filled, count, self._position, self.step)
        self._position += count * self.step
        if filled + count < 64:
            for i in range(6 * _HISTORY):
                self._frames[i] = self._frames[6 * self._count + i]
            self._position -= self._count * _ONE
            self._count = 0
        return filled + count


@micropython.viper
def interpolate(frames: ptr16, hop: ptr16, first: int, count: int, position: int, step: int):
    """Catmull-Rom interpolation of biased frames into signed samples.

    The fraction has 10 bits and a coefficient 20, so a product fits 31. Rounded to nearest, held to 16 bits.
    """
    start = uint(frames) - 12
    hop = ptr16(uint(hop) + 12 * first)
    for _ in range(count):
        frames = ptr16(start + 12 * (position >> 13))
        t = position >> 3 & 1023
        for _ in range(6):
            value = frames[6]
            if t:
                a, c, d = frames[0], frames[12], frames[18]
                curve = ((3 * (value - c) + d - a) * t + 512 >> 10) + 2 * a - 5 * value + 4 * c - d
                value += ((curve * t + 512 >> 10) + c - a) * t + 1024 >> 11
                if value >> 16:
                    value = 0 if value < 0 else 65535
            hop[0] = value ^ 32768
            frames = ptr16(uint(frames) + 2)
            hop = ptr16(uint(hop) + 2)
        position += step
