"""Decides when to read a chip's FIFO, and how much, so as to make samples at exactly 50 Hz by the board's clock.

The chip's own clock may be out by 4 %. Its nominal rate holds until the output has strayed, so that a chip at a true
50 Hz passes through unchanged. From then on, the resampler's step follows the measured rate, and goes a little further
to make up the time. Positions and steps are in the chip's frames, with 13 fraction bits.
"""

from time import ticks_ms

import micropython
from micropython import const

from ..inference.arrays import PAD

_HOP = const(64)
_FRACTION_BITS = const(13)
_ONE = const(1 << _FRACTION_BITS)
_SAMPLE_MS = const(20)
_SAMPLE_MILLIHERTZ = const(50_000)
_TICKS_MASK = const((1 << 30) - 1)
_SLACK_MS = const(50)  # Counting whole frames makes the output seem up to a frame early or late.
_RATE_MEMORY_MS = const(60_000)  # The measured rate is an average over about this long.
_LONGEST_WAIT_MS = const(50_000)  # No FIFO lasts this long, and a longer time would overflow a product.
_MAX_CORRECTION = const(80)  # The step strays at most 1 % from the measured rate to make up time.

# These are the words of `state`. The first five are the job for `resample`.
_JOB_POSITION = const(0)
_JOB_STEP = const(1)
_JOB_FIRST_SAMPLE = const(2)
_JOB_SAMPLES = const(3)
_JOB_FRAME_BYTES = const(4)
_MAX_READ = const(5)  # One read takes at most this many frames.
_BATCH = const(6)  # This many frames are left to gather between reads.
_POSITION = const(7)  # The next sample lies this far after the last frame but two.
_STEP = const(8)
FILLED = const(9)  # The hop has this many samples so far, and 0 again once it is whole.
_LAST_READ_TICKS = const(10)
WAIT_MS = const(11)  # The next read is due this long after the last.
OWED_MS = const(12)  # This is the time that has passed, less that of the whole hops so far.
_UNREAD = const(13)  # This many frames were counted, but left in the FIFO.
_PHASE = const(14)
_BEHIND_MS = const(15)  # The output lags the board's clock by this much.
_REMAINDER = const(16)
_MEASURED_MS = const(17)
_MEASURED_FRAMES = const(18)  # They are multiplied by `_SAMPLE_MS`.
WORDS = const(19)

# The phase is 0 until the first read.
_AT_NOMINAL_RATE = const(1)
_TRACKING = const(2)


def start(state: ptr32, millihertz: int, frame_bytes: int, depth: int, max_read: int) -> int:
    """Begins with an empty FIFO, and returns how many frames a read will usually take."""
    mark_time(state)
    for word in range(_UNREAD, WORDS):
        state[word] = 0
    state[_JOB_FRAME_BYTES], state[_MAX_READ] = frame_bytes, max_read
    # A fifth of the FIFO is kept for waking late. Slow work comes just after a read, and so has all of it.
    state[_BATCH] = min(max_read, depth * 4 // 5)
    state[_POSITION] = 3 * _ONE  # The resampler first needs three frames of history.
    state[_STEP], state[FILLED] = millihertz * _ONE // _SAMPLE_MILLIHERTZ, 0
    _schedule(state)
    return state[WAIT_MS] * millihertz // 1_000_000


@micropython.viper
def due_in(state: ptr32) -> int:
    """Returns the milliseconds until the next read."""
    return state[WAIT_MS] - ((int(ticks_ms()) - state[_LAST_READ_TICKS]) & _TICKS_MASK)  # type: ignore


@micropython.viper
def mark_time(state: ptr32) -> int:
    """Makes now the time of the last read, and returns the milliseconds since the one before."""
    now = int(ticks_ms())  # type: ignore
    elapsed = (now - state[_LAST_READ_TICKS]) & _TICKS_MASK
    state[_LAST_READ_TICKS] = now
    state[OWED_MS] = state[OWED_MS] + elapsed
    return elapsed


@micropython.viper
def plan_read(state: ptr32, waiting: int) -> int:
    """Sets the job for `waiting` frames, and returns how many of them to read; or -1 if too few or too many came."""
    elapsed, step, arrived = int(mark_time(state)), state[_STEP], waiting - state[_UNREAD]
    expected = (elapsed if elapsed < _LONGEST_WAIT_MS else _LONGEST_WAIT_MS) * step // (_SAMPLE_MS * _ONE)
    tolerance = 2 + (expected >> 2)  # A working chip is within two frames and a quarter of what is expected.
    if arrived < expected - tolerance or arrived > expected + tolerance or (expected > 1 and arrived == 0):
        return -1
    if state[_PHASE]:
        step = int(_track_drift(state, elapsed, arrived))
    else:  # How long the chip took to start says nothing about its rate.
        state[_PHASE] = _AT_NOMINAL_RATE

    # The job makes as many samples as the frames allow, but never runs past the end of the hop.
    position, filled = state[_POSITION], state[FILLED]
    readable = waiting if waiting < state[_MAX_READ] else state[_MAX_READ]
    samples = (readable * _ONE + _ONE - position + step - 1) // step
    if samples > _HOP - filled:
        samples = _HOP - filled
    frames = (position + (samples - 1) * step) >> _FRACTION_BITS
    if samples < 1 or frames < 1:
        samples = frames = 0
    state[_JOB_POSITION], state[_JOB_STEP] = position, step
    state[_JOB_FIRST_SAMPLE], state[_JOB_SAMPLES] = filled, samples

    state[_POSITION], state[_UNREAD] = position + samples * step - frames * _ONE, waiting - frames
    state[FILLED] = (filled + samples) & (_HOP - 1)
    if filled + samples == _HOP:
        state[OWED_MS] = state[OWED_MS] - _HOP * _SAMPLE_MS
    _schedule(state)
    return frames


@micropython.viper
def _track_drift(state: ptr32, elapsed: int, arrived: int) -> int:
    """Measures the chip's rate and how far the output lags, and returns the step to use."""
    pad, supply = int(PAD), arrived * _SAMPLE_MS * _ONE + state[_REMAINDER]
    supplied_ms = supply // state[_STEP]
    state[_REMAINDER] = supply - supplied_ms * state[_STEP]
    state[_BEHIND_MS] = behind = ((state[_BEHIND_MS] + elapsed - supplied_ms) << pad) >> pad

    measured_ms, measured_frames = state[_MEASURED_MS] + elapsed, state[_MEASURED_FRAMES] + _SAMPLE_MS * arrived
    halve = 1 if measured_ms > _RATE_MEMORY_MS else 0
    state[_MEASURED_MS], state[_MEASURED_FRAMES] = measured_ms >> halve, measured_frames >> halve

    if state[_PHASE] == _TRACKING or behind > _SLACK_MS or behind < 0 - _SLACK_MS:
        state[_PHASE] = _TRACKING
        correction = behind >> 1
        if correction > _MAX_CORRECTION:
            correction = _MAX_CORRECTION
        elif correction < 0 - _MAX_CORRECTION:
            correction = 0 - _MAX_CORRECTION
        state[_STEP] = measured_frames * _ONE // measured_ms - correction
    return state[_STEP]


@micropython.viper
def _schedule(state: ptr32):
    """Splits what the hop still needs into as few equal reads as will do, and waits for one frame more."""
    wanted = ((state[_POSITION] + (_HOP - 1 - state[FILLED]) * state[_STEP]) >> _FRACTION_BITS) + 1
    reads = (wanted + state[_BATCH] - 1) // state[_BATCH]
    frames = wanted // reads - state[_UNREAD]
    if frames < 2:  # A backlog is read at once. Otherwise, a wait of two frames is sure to bring one.
        frames = 0 if state[_UNREAD] else 2
    state[WAIT_MS] = frames * _SAMPLE_MS * _ONE // state[_STEP]
