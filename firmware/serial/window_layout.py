"""Lays out a window's line, once. window_line.py then fills it in."""

import json

from micropython import const

from ..inference import stopwatch
from ..inference.activities import ACTIVITY, CONFIDENCE, RAW, STEPS, ActivityRecogniser
from ..inference.arrays import zeros
from .window_line import AWAKE_US, TOTAL_TIME, WINDOW

_DIGITS = const(8)
_PERCENT_DIGITS = const(3)


def lay_out(recogniser: ActivityRecogniser, with_awake_time: bool) -> tuple:
    """Returns the line, the slots of its names and of its numbers, every name padded to one width, and that width.

    A slot is two numbers: where its value ends in the line, and which word of the recogniser's `results` fills it.
    """
    names = [json.dumps(name).encode() for name in recogniser.names]
    width = max(map(len, names))
    width += width % 2  # Names are copied two bytes at a time.
    padded_names = bytearray(b"".join(name + b" " * (width - len(name)) for name in names))

    fields = [('{"window"', _DIGITS, WINDOW), (',"activity"', width, ACTIVITY), (',"raw"', width, RAW)]
    fields.append((',"confidence"', _PERCENT_DIGITS, CONFIDENCE))
    if recogniser.counts_steps:
        fields.append((',"steps"', _DIGITS, STEPS))
    if with_awake_time:
        fields.append((',"awake_us"', _DIGITS, AWAKE_US))
    fields.append((',"%s"' % stopwatch.UNIT, _DIGITS, TOTAL_TIME))
    before = ',"stages":{'
    for stage, word in recogniser.stages:
        fields.append(('%s"%s"' % (before, stage), _DIGITS, word))
        before = ","

    line, name_slots, number_slots = bytearray(), zeros("H", 0), zeros("H", 0)
    for key, size, word in fields:
        line.extend((key + ":" + " " * size).encode())
        slots = name_slots if word in (ACTIVITY, RAW) else number_slots
        slots.append(len(line))
        slots.append(word)
    line.extend(b"}}\r\n")
    number_slots.append(0)
    return line, name_slots, number_slots, padded_names, width
