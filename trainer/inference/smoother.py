"""Causal smoothing over windows, and the confidence in its choice. firmware/inference/smoother.py explains the rule."""

from dataclasses import astuple, dataclass
from typing import Self

import numba
import numpy as np

from ..recording import Ints
from .binary import Reader, Writer, require
from .intmath import fit32, iexp2

NLL_PER_BIT = 16


@dataclass(frozen=True)
class Smoother:
    keep: int = 0  # the share of the past that is remembered, in 1/256
    cap: int = 0  # the most that the past can count against a class
    sharpness: int = 4096  # scales summed costs to calibrated ones, in 1/4096
    hold: int = 0  # the cap between two classes that are both steady
    steady: int = 0  # a bit for each such class

    def smooth(self, nll: Ints, raw: Ints) -> tuple[Ints, Ints]:
        """Each window's activity, and the summed costs behind it."""
        return _smooth(nll, raw, self.keep, self.cap, self.hold, self.steady)

    def confidence(self, activity: Ints, memory: Ints) -> Ints:
        """In percent; 0 for unknown."""
        total = iexp2(fit32(memory * self.sharpness) >> 8).sum(axis=1)
        return np.where(activity < memory.shape[1], ((100 << 14) + (total >> 1)) // total, 0)

    @classmethod
    def read(cls, reader: Reader, version: int) -> Self:
        smoother = cls(*reader.fields("<4HI" if version > 1 else "<3H"))
        require(smoother.keep <= 256 and max(smoother.cap, smoother.hold) <= 4095, "smoothing")
        return smoother

    def write(self, writer: Writer, version: int) -> None:
        writer.fields("<4HI", *astuple(self)) if version > 1 else writer.fields("<3H", *astuple(self)[:3])


@numba.njit(cache=True)
def _smooth(nll: Ints, raw: Ints, keep: int, cap: int, hold: int, steady: int) -> tuple[Ints, Ints]:
    windows, classes = nll.shape
    activity = raw.copy()
    memory = np.zeros((windows + 1, classes), np.int64)
    last = 0
    for n in range(windows):
        if raw[n] == classes:  # unknown clears the memory
            continue
        now = memory[n + 1]
        best = 0
        for c in range(classes):
            now[c] = min((memory[n, c] * keep) >> 8, hold if (steady >> c) & (steady >> last) & 1 else cap) + nll[n, c]
            if now[c] < now[best]:
                best = c
        now -= now[best]
        last = best
        if now[raw[n]]:
            activity[n] = best
    return activity, memory[1:]
