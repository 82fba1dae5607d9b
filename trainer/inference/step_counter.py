"""Counts steps, as cadence times the time spent stepping. Its twin in the firmware explains the rules."""

from dataclasses import dataclass
from typing import Self

import numba
import numpy as np

from ..recording import HOP_SECONDS, Ints, Samples
from .binary import Reader, Writer, require
from .features.time_domain import magnitudes
from .intmath import word

BIN_HZ = 1 / 6 / HOP_SECONDS
CADENCES = range(10, 25)  # that a class may have, in bins
_BINS = 36
_COSINES = np.rint(8192 * np.cos(2 * np.pi * np.arange(_BINS) / 96)).astype(np.int64)
_ONE_STEP = 6 * 16 * 16
_OCTAVE = 256
_GENTLE = (15 + 7) * _OCTAVE
_FAINTEST = _GENTLE - 3 * _OCTAVE // 2
_TOTAL, _PENDING, _PART, _EVIDENCE, _END, _LEVEL = range(6)


@dataclass(frozen=True)
class StepCounter:
    cadences: tuple[int, ...]  # each class's usual, in bins; 0 where it has no steps
    slack: int  # the cost by which gait must beat everything else, to be evidence of steps

    def count(self, samples: Samples, nll: Ints, raw: Ints, activity: Ints) -> Ints:
        """The steps so far, at each window."""
        cadences = np.array([*self.cadences, 0])
        leads = nll[:, cadences[:-1] == 0].min(axis=1, initial=255)
        outputs = np.column_stack([cadences[raw], cadences[activity], leads])
        state, spectrum, totals = (np.zeros(length, np.int64) for length in (6, _BINS, len(raw)))
        for windows, rows, levels in magnitudes(samples):
            _count(_pairs(rows), levels, outputs[windows], self.slack, state, spectrum, totals[windows])
        return totals

    @classmethod
    def read(cls, reader: Reader, classes: int) -> Self | None:
        slack, *cadences = reader.take(1 + classes)
        require(all(cadence in CADENCES for cadence in cadences if cadence), "cadence")
        return cls(tuple(cadences), slack) if any(cadences) else None

    def write(self, writer: Writer) -> None:
        writer.array("u1", [self.slack, *self.cadences])


def strongest_bins(samples: Samples) -> Ints:
    """Each window's strongest rhythm among `CADENCES`."""
    pairs = (row for _, rows, _ in magnitudes(samples) for row in _pairs(rows))
    return np.array([max(CADENCES, key=lambda k: _power(row, _COSINES[k])) for row in pairs], np.int64)


def _pairs(rows: Ints) -> Ints:
    return (rows[:, ::2] + rows[:, 1::2]) >> 3


@numba.njit(cache=True)
def _count(pairs: Ints, levels: Ints, outputs: Ints, slack: int, state: Ints, spectrum: Ints, totals: Ints) -> None:
    for n in range(len(pairs)):
        (raw, smoothed, lead), level = outputs[n], levels[n]
        usual = raw or (smoothed if level > state[_LEVEL] - _OCTAVE else 0)
        start = state[_END] - 16
        state[_END] = max(start, 0)
        if usual and level >= _FAINTEST:
            strong = np.flatnonzero(4 * np.abs(pairs[n]) >= np.abs(pairs[n]).max())
            if start < 0:
                start, spectrum[:] = strong[0], 0
                state[_PENDING], state[_PART], state[_EVIDENCE] = 0, _ONE_STEP // 2, 0
            state[_END], state[_LEVEL] = max(strong[-1] + 1, start), level
            part = state[_PART] + _cadence(pairs[n], usual, level, spectrum) * (state[_END] - start)
            state[_PENDING] += part // _ONE_STEP
            state[_PART] = part % _ONE_STEP
            state[_EVIDENCE] = min(max(state[_EVIDENCE] + lead - slack, 0), 5 * slack)
            if lead > slack and state[_EVIDENCE] >= 3 * slack:
                state[_TOTAL] += state[_PENDING]
                state[_PENDING] = 0
        totals[n] = state[_TOTAL]


@numba.njit(cache=True)
def _cadence(pairs: Ints, usual: int, level: int, spectrum: Ints) -> int:
    least = (usual * min(max(128 + (((level - _GENTLE) * 26) >> 8), 128), 196)) >> 8
    most = (usual * 23) >> 4
    for k in range(least - 1, most + 2):
        spectrum[k] = (word(spectrum[k] * 5) >> 3) + _power(pairs, _COSINES[k])
    best = peak = 0
    for k in range(least, most + 1):
        if spectrum[k] > peak and spectrum[k - 1] <= spectrum[k] >= spectrum[k + 1]:
            best, peak = k, spectrum[k]
    if not peak:
        return 16 * usual
    below, above = spectrum[best - 1], spectrum[best + 1]
    return 16 * best + ((word(16 * (above - below)) // (2 * peak - below - above + 1) + 1) >> 1)


@numba.njit(cache=True)
def _power(pairs: Ints, cosine: int) -> int:
    newer = older = 0
    for value in pairs:
        newer, older = value + (word(cosine * newer) >> 12) - older, newer
    newer, older = newer >> 3, older >> 3
    return max(word(newer * newer + older * older - ((cosine * newer) >> 12) * older), 0)
