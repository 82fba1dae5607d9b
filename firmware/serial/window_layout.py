"""Lays out a window's line, once. report.py then fills it in."""

import json

from micropython import const

from ..inference import stopwatch
from ..inference.activities import ACTIVITY, CONFIDENCE, RAW, STEPS, ActivityRecogniser
from ..inference.arrays import zeros
from .window_line import AWAKE, SPENT, WINDOW

_DIGITS = const(8)


def lay_out(recogniser: ActivityRecogniser, worn: bool) -> tuple:
    """The line; the places of its names and of its numbers; and every name, padded to one width."""
    names = [json.dumps(name).encode() for name in recogniser.names]
    width = max(len(name) + 1 for name in names) // 2 * 2
    padded = bytearray(b"".join(name + b" " * (width - len(name)) for name in names))

    fields = [('{"window"', _DIGITS, WINDOW), (',"activity"', width, ACTIVITY), (',"raw"', width, RAW)]
    fields.append((',"confidence"', 3, CONFIDENCE))
    if recogniser.model.steps:
        fields.append((',"steps"', _DIGITS, STEPS))
    if worn:
        fields.append((',"awake_us"', _DIGITS, AWAKE))
    fields.append((',"%s"' % stopwatch.UNIT, _DIGITS, SPENT))
    for stage, word in recogniser.stages:
        fields.append(('%s"%s"' % ("," if word > 1 else ',"stages":{', stage), _DIGITS, word))
    line = bytearray()
    names, numbers = zeros("H", 0), zeros("H", 0)  # of each value, where it ends and which result it is
    for key, size, word in fields:
        line.extend((key + ":" + " " * size).encode())
        for item in (len(line), word):
            (names if word in (ACTIVITY, RAW) else numbers).append(item)
    line.extend(b"}}\r\n")
    numbers.append(0)
    return line, names, numbers, padded, width
