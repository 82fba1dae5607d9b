"""Moments at which something may have happened, and features that keep the order of time around them.

Four samples make a frame of eight 12-bit signals. A ring holds their running sums, so any mean is one subtraction.
"""

import micropython
from micropython import const

from ..arrays import zeros
from ..binary import Reader, require
from ..intmath import ilog2

_MEMORY = const(127)  # frames
_RING = const(1023)  # the last word of the ring, which has eight to a frame
_SUM = const(0xFFFFFF)  # the sums wrap, and their differences have 20 bits
_MAGNITUDE = const(3)
_CHANGE = const(4)
_RISE = const(1)
_MOST = const(2)
_TURN = const(4)
# The words of `state`, after the three accelerations' fading past.
FRAME = const(3)  # the next one in the hop
REST = const(4)  # frames in which to find no moment
_NOW = const(5)  # the newest row's first word in the ring
_PEAK = const(6)
_LEVEL = const(7)
LEFT = const(8)  # frames until the peak is a moment
_WIDTH = const(9)
_WAIT = const(10)
_THRESHOLD = const(11)
_FADE = const(12)
_GYROSCOPE = const(13)


class Features:
    def __init__(self, reader: Reader, features: int, channels: int) -> None:
        fade, width, self.wait, threshold = reader.fields("<HBBI")
        require(fade <= 5 and 1 <= width <= _MEMORY and 1 <= self.wait <= _MEMORY and threshold < (1 << 24), "trigger")
        self.specs = specs = reader.take(5 * features)
        for at in range(0, len(specs), 5):
            kind, signal, length, back, other = specs[at : at + 5]
            require(kind <= _TURN and signal < channels + 2 and 1 <= length <= _MEMORY - max(back, other), "feature")
        self.lag = 4 * (self.wait - 1 + (1 << fade)) + 2 * width  # samples from the middle of an event to its moment
        self.frames = zeros("H", 6 * 16)
        self.values, self.ring, self.state = zeros("H", features), zeros("i", _RING + 1), zeros("i", _GYROSCOPE + 1)
        for word, value in enumerate((8 * width, self.wait, threshold, fade, channels == 6), _WIDTH):
            self.state[word] = value

    def begin(self) -> None:
        """Takes the sensor to have always been as in the first of the `frames`."""
        state = self.state
        for axis in range(3):
            state[axis] = self.frames[axis] << state[_FADE]
        state[FRAME] = 0
        advance(0, state, self.frames, self.ring, 1)
        _extend(self.ring, state[_NOW])
        state[FRAME] = state[REST] = state[_LEVEL] = state[LEFT] = 0
        state[_PEAK] = state[_THRESHOLD]


@micropython.viper
def advance(value: int, state: ptr32, frames: ptr16, ring: ptr32, stop: int) -> bool:
    """Takes in the hop's frames until one is a moment, and says so; or until frame `stop`.

    `value` is only there to claim a register. A length is within 4 %: one of Newton's steps from three quarters of the
    sum of the sizes.
    """
    fade = state[_FADE]
    while state[FRAME] < stop:
        frame = ptr16(uint(frames) + 12 * state[FRAME])
        state[FRAME] = state[FRAME] + 1
        last = ptr32(uint(ring) + (state[_NOW] << 2))
        state[_NOW] = now = (state[_NOW] + 8) & _RING
        row = ptr32(uint(ring) + (now << 2))
        x, y, z = frame[0], frame[1], frame[2]
        row[0], row[1], row[2] = last[0] + x, last[1] + y, last[2] + z
        if state[_GYROSCOPE]:
            row[5], row[6], row[7] = last[5] + frame[3], last[6] + frame[4], last[7] + frame[5]
        dx, dy, dz = x - (state[0] >> fade), y - (state[1] >> fade), z - (state[2] >> fade)
        state[0], state[1], state[2] = state[0] + dx, state[1] + dy, state[2] + dz
        x, y, z = x - 2048, y - 2048, z - 2048
        value = (
            (3 * ((x ^ (x >> 31)) - (x >> 31) + (y ^ (y >> 31)) - (y >> 31) + (z ^ (z >> 31)) - (z >> 31))) >> 2
        ) + 1
        row[_MAGNITUDE] = last[_MAGNITUDE] + ((value + (x * x + y * y + z * z) // value) >> 1)
        x, y, z = dx, dy, dz
        value = (
            (3 * ((x ^ (x >> 31)) - (x >> 31) + (y ^ (y >> 31)) - (y >> 31) + (z ^ (z >> 31)) - (z >> 31))) >> 2
        ) + 1
        row[_CHANGE] = last[_CHANGE] + ((value + (x * x + y * y + z * z) // value) >> 1)

        value = (row[_CHANGE] - ring[(now - state[_WIDTH] + _CHANGE) & _RING]) & _SUM
        rising, state[_LEVEL] = value > state[_LEVEL], value
        resting = state[REST]
        if resting:
            state[REST] = resting - 1
        if rising and value > state[_PEAK]:
            state[_PEAK], state[LEFT] = value, state[_WAIT]
        elif state[LEFT]:
            state[LEFT] = state[LEFT] - 1
            if state[LEFT] == 0:
                state[_PEAK] = state[_THRESHOLD]
                if resting == 0:
                    return True
    return False


@micropython.viper
def _extend(ring: ptr32, now: int):
    """Backwards, as if each frame had been like the newest."""
    for signal in range(8):
        at = now + signal
        total = ring[at]
        step = total - ring[(at - 8) & _RING]
        for _ in range(_MEMORY):
            at, total = (at - 8) & _RING, total - step
            ring[at] = total


@micropython.viper
def extract(at: int, ring: ptr32, state: ptr32, spec: ptr8, values: ptr16, count: int):
    """A pick is a kind, a signal, a span's length, and how many frames ago it and the one to compare with ended."""
    now = state[_NOW]
    for feature in range(count):
        kind, length = spec[0], spec[2]
        signal, span = 0 if kind == _TURN else spec[1], 8 * length
        at = now + signal - 8 * spec[3]
        if (kind >> 1) == 1:  # the most or the least
            value = 0 if kind == _MOST else _SUM
            for _ in range(length):
                one = (ring[at & _RING] - ring[(at - 8) & _RING]) & _SUM
                if one > value if kind == _MOST else one < value:
                    value = one
                at -= 8
        elif kind:
            other, size, square = now + signal - 8 * spec[4], 0, 0
            for _ in range(3 if kind == _TURN else 1):
                value = ((ring[at & _RING] - ring[(at - span) & _RING]) & _SUM) // length
                value -= ((ring[other & _RING] - ring[(other - span) & _RING]) & _SUM) // length
                size += 0 - value if value < 0 else value
                square += value * value
                at, other = at + 1, other + 1
            size = ((3 * size) >> 2) + 1
            value = (size + square // size) >> 1 if kind == _TURN else value + 8192  # type: ignore
        else:
            value = ((ring[at & _RING] - ring[(at - span) & _RING]) & _SUM) // length
        values[feature] = int(ilog2(value + 4)) if signal == _CHANGE and kind != _RISE else value
        spec = ptr8(uint(spec) + 5)
