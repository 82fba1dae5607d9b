"""When to read a chip's FIFO, and how much, to make samples at exactly 50 Hz by the board's clock.

The chip's own clock may be out by 4 %. Its nominal rate holds until the output has strayed, so a chip at a true 50 Hz
passes through unchanged; then the step is steered to the measured rate, and a little further to make up the time.
Positions and steps are in frames, with 13 fraction bits.
"""

from time import ticks_ms

import micropython
from micropython import const

from ..inference.arrays import PAD

_HOP = const(64)
_ONE = const(1 << 13)
_SAMPLE_MS = const(20)
_SLACK_MS = const(50)  # counting whole frames makes the output seem up to a frame early or late
_MEMORY_MS = const(60000)
_TICKS = const((1 << 30) - 1)
_AGES_MS = const(50000)  # longer than any FIFO lasts

# The words of `state`. The first five are the job for `resample`: position, step, first sample, count, frame's bytes.
_FRAME_BYTES = const(4)
_MOST = const(5)  # frames in one read
_BATCH = const(6)  # frames to let gather
_POSITION = const(7)  # of the next sample, from the last frame but two
_STEP = const(8)
FILLED = const(9)  # samples in the hop so far; 0 again once it is whole
_THEN = const(10)  # the ticks at the last read
WAIT = const(11)  # from then to the next
OWED_MS = const(12)  # the time that has passed, less the samples in whole hops
_LEFT = const(13)  # frames counted but left in the FIFO
_READS = const(14)  # 0 before the first, 2 once steering
_BEHIND_MS = const(15)
_REMAINDER = const(16)
_SEEN_MS = const(17)
_SEEN_FRAMES = const(18)
WORDS = const(19)


def start(state: ptr32, millihertz: int, frame_bytes: int, depth: int, most: int) -> int:
    """Returns how many frames a read will usually take."""
    elapse(state)
    for word in range(_LEFT, WORDS):
        state[word] = 0
    # A fifth of the FIFO is kept for waking late. Slow work comes just after a read, and has all of it.
    state[_FRAME_BYTES], state[_MOST], state[_BATCH] = frame_bytes, most, min(most, depth * 4 // 5)
    state[_POSITION], state[_STEP], state[FILLED] = 3 * _ONE, millihertz * _ONE // 50000, 0
    _schedule(state)
    return state[WAIT] * millihertz // 1000000


@micropython.viper
def due_in(state: ptr32) -> int:
    return state[WAIT] - ((int(ticks_ms()) - state[_THEN]) & _TICKS)  # type: ignore


@micropython.viper
def elapse(state: ptr32) -> int:
    """Moves `_THEN` on to now, and returns by how much."""
    now = int(ticks_ms())  # type: ignore
    elapsed, state[_THEN] = (now - state[_THEN]) & _TICKS, now
    state[OWED_MS] = state[OWED_MS] + elapsed
    return elapsed


@micropython.viper
def plan(state: ptr32, waiting: int) -> int:
    """Sets the job for `waiting` frames, and returns how many of them to read; or -1 if too few or too many came."""
    elapsed, step, arrived = int(elapse(state)), state[_STEP], waiting - state[_LEFT]
    expected = (elapsed if elapsed < _AGES_MS else _AGES_MS) * step // (_SAMPLE_MS * _ONE)
    slack = 2 + (expected >> 2)
    if arrived < expected - slack or arrived > expected + slack or (expected > 1 and arrived == 0):
        return -1
    if state[_READS]:  # how long the chip took to start says nothing about its rate
        step = int(_steer(state, elapsed, arrived))
    else:
        state[_READS] = 1

    position, filled = state[_POSITION], state[FILLED]
    count = ((waiting if waiting < state[_MOST] else state[_MOST]) * _ONE + _ONE - position + step - 1) // step
    if count > _HOP - filled:
        count = _HOP - filled
    frames = (position + (count - 1) * step) >> 13
    if count < 1 or frames < 1:
        count = frames = 0
    state[0], state[1] = position, step
    state[2], state[3] = filled, count
    state[_POSITION], state[_LEFT] = position + count * step - frames * _ONE, waiting - frames
    state[FILLED] = (filled + count) & (_HOP - 1)
    if filled + count == _HOP:
        state[OWED_MS] = state[OWED_MS] - _HOP * _SAMPLE_MS
    _schedule(state)
    return frames


@micropython.viper
def _steer(state: ptr32, elapsed: int, arrived: int) -> int:
    pad, supply = int(PAD), arrived * _SAMPLE_MS * _ONE + state[_REMAINDER]
    supplied_ms = supply // state[_STEP]
    state[_REMAINDER] = supply - supplied_ms * state[_STEP]
    state[_BEHIND_MS] = behind = ((state[_BEHIND_MS] + elapsed - supplied_ms) << pad) >> pad
    seen_ms, seen_frames = state[_SEEN_MS] + elapsed, state[_SEEN_FRAMES] + _SAMPLE_MS * arrived
    fade = 1 if seen_ms > _MEMORY_MS else 0
    state[_SEEN_MS], state[_SEEN_FRAMES] = seen_ms >> fade, seen_frames >> fade
    if state[_READS] == 2 or behind > _SLACK_MS or behind < 0 - _SLACK_MS:
        state[_READS] = 2
        state[_STEP] = seen_frames * _ONE // seen_ms - (-80 if behind < -160 else 80 if behind > 160 else behind >> 1)
    return state[_STEP]


@micropython.viper
def _schedule(state: ptr32):
    """Splits what the hop still needs into as few equal reads as will do, and waits for one frame more."""
    wanted = ((state[_POSITION] + (_HOP - 1 - state[FILLED]) * state[_STEP]) >> 13) + 1
    short = wanted // ((wanted + state[_BATCH] - 1) // state[_BATCH]) - state[_LEFT]
    state[WAIT] = (short if short > 1 else 0 if state[_LEFT] else 2) * _SAMPLE_MS * _ONE // state[_STEP]
