"""The serial protocol's lines (docs/serial-protocol.md).

A window's line is a template of fixed width, filled in place: nothing is allocated, and columns line up.
"""

import json

import micropython
from micropython import const

from . import clock
from .clock import lap
from .fixed import zeros
from .link import Link
from .recogniser import STAGES, Recogniser

_PROTOCOL = const(1)
_NUMBER_DIGITS = const(8)


def hello(link: Link, recogniser: "Recogniser | None", **more: object) -> None:
    if recogniser:
        model = recogniser.model
        more.update(model="%08x" % model.crc, bytes=model.size, classes=model.classes)
    link.send("hello", protocol=_PROTOCOL, clock=clock.SOURCE, hz=clock.hertz(), **more)


class Report:
    def __init__(self, recogniser: Recogniser) -> None:
        self._recogniser = recogniser
        names = [json.dumps(name).encode() for name in recogniser.names]
        self._width = width = max(len(name) for name in names)
        self._names = bytearray(b"".join(name + b" " * (width - len(name)) for name in names))

        self.line = line = bytearray()
        self._slots = slots = zeros("H", 0)  # where each value ends, in the order of the line
        fields = [('{"window"', _NUMBER_DIGITS), (',"activity"', width), (',"raw"', width)]
        fields += [(',"confidence"', 3), (',"%s"' % clock.UNIT, _NUMBER_DIGITS)]
        for stage in STAGES:
            fields.append((('%s"%s"' % (',"stages":{' if stage == STAGES[0] else ",", stage)), _NUMBER_DIGITS))
        for key, size in fields:
            line.extend((key + ":" + " " * size).encode())
            slots.append(len(line))
        line.extend(b"}}\r\n")
        lap(recogniser.laps, 0)
        self.fill(0)

    def fill(self, window: int) -> bytearray:
        """The line for the window just recognised.

        A line cannot hold the time taken to finish it, so its "report" is that of the line before.
        """
        result = self._recogniser
        line = self.line
        _put_names(line, self._slots, self._names, self._width, result.activity, result.raw)
        _put_numbers(line, self._slots, result.laps, window, result.confidence)
        lap(result.laps, 5)
        return line


@micropython.viper
def _put_names(line: ptr8, slots: ptr16, names: ptr8, width: int, activity: int, raw: int):
    first, second = ptr8(uint(line) + slots[1] - width), ptr8(uint(line) + slots[2] - width)
    activity_name, raw_name = ptr8(uint(names) + activity * width), ptr8(uint(names) + raw * width)
    for i in range(width):
        first[i] = activity_name[i]
        second[i] = raw_name[i]


@micropython.viper
def _put_numbers(line: ptr8, slots: ptr16, laps: ptr32, window: int, confidence: int):
    """Writes each number right-aligned over the last; one too long for its slot loses its leading digits."""
    for field in range(8):
        if field == 0:
            value, end = window, slots[0]
        elif field == 1:
            value, end = confidence, slots[3]
        elif field == 2:
            value, end = laps[1] + laps[2] + laps[3] + laps[4] + laps[5], slots[4]
        else:
            value, end = laps[field - 2], slots[field + 2]
        if value >= 100000000:
            value %= 100000000
        while True:
            # Below 81920 a multiplication divides by ten exactly, and saves a call into the runtime.
            tenth = int(uint(value * 52429) >> 19) if value < 81920 else value // 10
            end -= 1
            line[end] = 48 + value - 10 * tenth
            value = tenth
            if value == 0:
                break
        end -= 1
        while line[end] < 58 and line[end] != 32:  # blank the old digits, up to the colon
            line[end] = 32
            end -= 1
