"""Counts steps, as cadence times the time spent stepping.

A bout is a run of windows of gait. Its cadence is the strongest rhythm of the acceleration's magnitude, and its time
runs from the first strong sample to the last, so a short walk is not rounded to whole windows. Its steps are pending
until the classifier has given enough evidence, and then all count.

Time is in pairs of the bank's samples, 16 to a hop. A bin of the spectrum is a sixth of a step in a hop: 0.13 Hz.
"""

from array import array

import micropython
from micropython import const

from .arrays import PAD, zeros

try:
    from .step_counter_thumb import goertzel
except ImportError:
    from .step_counter_viper import goertzel

_BINS = const(36)
_ONE_STEP = const(6 * 16 * 16)  # a cadence, in sixteenths of a bin, times a time
_OCTAVE = const(256)
_GENTLE = const((15 + 7) * _OCTAVE)  # the level of a magnitude that deviates by 1/16 g
_FAINTEST = const(_GENTLE - 3 * _OCTAVE // 2)
_PAIR_BIAS = const(1024)
# The words of `state`.
_TOTAL = const(0)
_PENDING = const(1)
_PART = const(2)  # of a step
_EVIDENCE = const(3)
_END = const(4)  # of the time already counted, from the start of the latest window
_LEVEL = const(5)  # of the last window of gait
_USUAL = const(6)  # this window's class's cadence
_LEAD = const(7)  # by what cost gait beats everything else
_SLACK = const(8)
_BINS_TRIED = const(9)  # the first << 8 | the last
_CLASSES = const(10)
# 8192 * (1 + cos(2 pi k / 96))
_COSINES = (16384, 16366, 16314, 16227, 16105, 15949, 15760, 15539, 15286, 15003, 14691, 14351)
_COSINES += (13985, 13593, 13179, 12743, 12288, 11815, 11327, 10825, 10312, 9790, 9261, 8728)
_COSINES += (8192, 7656, 7123, 6594, 6072, 5559, 5057, 4569, 4096, 3641, 3205, 2791)


class StepCounter:
    """`magnitude` is the bank's centred row of the squared magnitude, and `level` its deviation."""

    def __init__(self, settings: memoryview, magnitude: memoryview, level: memoryview) -> None:
        self.state = state = zeros("i", _CLASSES + 1)
        state[_SLACK], state[_CLASSES] = settings[0], len(settings) - 1
        cadences = bytearray(bytes(settings[1:]) + b"\0")  # `unknown` has none
        self._work = (state, cadences, level, magnitude, zeros("H", 32), zeros("i", _BINS), array("H", _COSINES))

    def restart(self) -> None:
        self.state[_END] = self.state[_LEVEL] = 0

    @micropython.native
    def update(self, nll: ptr8, raw: int, activity: int) -> int:
        """Returns the steps so far."""
        state, cadences, level, magnitude, pairs, spectrum, cosines = self._work
        if _is_gait(state, cadences, nll, raw, activity, level):
            span, bins = _span(pairs, magnitude, state, spectrum), state[_BINS_TRIED]
            goertzel(bins, pairs, cosines, spectrum)
            _add(state, spectrum, bins, span)
        return state[_TOTAL]


@micropython.viper
def _is_gait(state: ptr32, cadences: ptr8, nll: ptr8, raw: int, activity: int, levels: ptr32) -> bool:
    """Where only the smoothed answer is gait, the window counts unless its motion has died away.

    The cadence may be up to 1.44 times the class's usual, and down to half. But the harder the motion, the higher that
    floor, since slow walking is gentle, and a brisk arm swings strongly at half the cadence.
    """
    level, usual = levels[0], cadences[raw]
    if usual == 0 and level > state[_LEVEL] - _OCTAVE:
        usual = cadences[activity]
    if usual == 0 or level < _FAINTEST:
        state[_END] = state[_END] - 16 if state[_END] > 16 else 0
        return False
    lead = 255
    for c in range(state[_CLASSES]):
        if cadences[c] == 0 and nll[c] < lead:
            lead = nll[c]
    state[_USUAL], state[_LEAD], state[_LEVEL] = usual, lead, level
    floor = 128 + (((level - _GENTLE) * 26) >> 8)
    least = (usual * (128 if floor < 128 else 196 if floor > 196 else floor)) >> 8
    state[_BINS_TRIED] = ((least - 1) << 8) | (((usual * 23) >> 4) + 1)
    return True


@micropython.viper
def _span(pairs: ptr16, row: ptr32, state: ptr32, spectrum: ptr32) -> int:
    """Fills in `pairs`, and returns how many of them are stepping and not yet counted. It may start a bout."""
    pad = int(PAD)
    greatest = 0
    for i in range(32):
        pair = ((row[0] + row[1]) << pad) >> (pad + 3)
        pairs[i] = pair + _PAIR_BIAS
        if pair * pair > greatest:
            greatest = pair * pair
        row = ptr32(uint(row) + 8)
    # A pair is strong from a quarter of the greatest.
    start, end = state[_END] - 16, 32
    if start < 0:
        start = 0
        while 16 * (pairs[start] - _PAIR_BIAS) * (pairs[start] - _PAIR_BIAS) < greatest:
            start += 1
        state[_PENDING] = state[_EVIDENCE] = 0
        state[_PART] = _ONE_STEP // 2
        for k in range(_BINS):
            spectrum[k] = 0
    while end > start and 16 * (pairs[end - 1] - _PAIR_BIAS) * (pairs[end - 1] - _PAIR_BIAS) < greatest:
        end -= 1
    state[_END] = end
    return end - start


@micropython.viper
def _add(state: ptr32, spectrum: ptr32, bins: int, span: int):
    """The cadence is the highest peak of the bout's spectrum, to a sixteenth of a bin by a parabola.

    Evidence grows by what a window's lead has over the slack, and steps count when it grows to three slacks.
    """
    cadence, peak = 16 * state[_USUAL], 0
    for k in range((bins >> 8) + 1, bins & 255):
        here, below, above = spectrum[k], spectrum[k - 1], spectrum[k + 1]
        if here > peak and here >= below and here >= above:
            cadence, peak = 16 * k + ((16 * (above - below) // (2 * here - below - above + 1) + 1) >> 1), here
    part = state[_PART] + cadence * span
    while part >= _ONE_STEP:
        part -= _ONE_STEP
        state[_PENDING] = state[_PENDING] + 1
    state[_PART] = part
    slack = state[_SLACK]
    evidence = state[_EVIDENCE] + state[_LEAD] - slack
    state[_EVIDENCE] = 0 if evidence < 0 else 5 * slack if evidence > 5 * slack else evidence
    if state[_LEAD] > slack and state[_EVIDENCE] >= 3 * slack:
        state[_TOTAL] = state[_TOTAL] + state[_PENDING]
        state[_PENDING] = 0
