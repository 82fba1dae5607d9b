"""The float version of the gravity-aligned features."""

import math

import micropython

from . import float_time_domain


class Features(float_time_domain.Features):
    @micropython.native
    def extract(self) -> "list[float]":
        raw = self.signals
        mean = [sum(axis) / 64 for axis in raw[:3]]
        up = _unit(mean)
        sides = [_cross(up, [raw[axis][i] - mean[axis] for axis in range(3)]) for i in range(0, 64, 4)]
        side = _unit(max(sides, key=_length))
        frame = (up, _cross(side, up), side)
        turned = [
            [(a * x + b * y + c * z) / 2 for x, y, z in zip(*raw[first : first + 3])]
            for first in range(0, len(raw), 4)
            for a, b, c in frame
        ]
        return self.measure(turned[:3] + [raw[3]] + turned[3:])


def _length(vector: "list[float]") -> float:
    return math.sqrt(sum(x * x for x in vector))


def _unit(vector: "list[float]") -> "list[float]":
    length = _length(vector) or 1.0
    return [x / length for x in vector]


def _cross(a: "list[float]", b: "list[float]") -> "list[float]":
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
