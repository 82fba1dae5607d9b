"""The serial protocol's lines (docs/serial-protocol.md).

A window's line is a template of fixed width, filled in place: nothing is allocated, and columns line up.
"""

import json

import micropython
from micropython import const

from ..recognise import clock
from ..recognise.clock import lap
from ..recognise.fixed import zeros
from ..recognise.recogniser import STAGES, Recogniser
from .link import Link

_PROTOCOL = const(1)
_NUMBER_DIGITS = const(8)


def hello(link: Link, recogniser: "Recogniser | None", **more: object) -> None:
    if recogniser:
        model = recogniser.model
        more.update(model="%08x" % model.crc, bytes=model.size, classes=model.classes)
    link.send("hello", protocol=_PROTOCOL, clock=clock.SOURCE, hz=clock.hertz(), **more)


class Report:
    def __init__(self, recogniser: Recogniser) -> None:
        names = [json.dumps(name).encode() for name in recogniser.names]
        width = max(len(name) + 1 for name in names) // 2 * 2
        padded = bytearray(b"".join(name + b" " * (width - len(name)) for name in names))

        line = bytearray()
        slots = zeros("H", 0)  # where each value ends, in the order of the line
        fields = [('{"window"', _NUMBER_DIGITS), (',"activity"', width), (',"raw"', width)]
        fields += [(',"confidence"', 3), (',"%s"' % clock.UNIT, _NUMBER_DIGITS)]
        for stage in STAGES:
            fields.append((('%s"%s"' % (',"stages":{' if stage == STAGES[0] else ",", stage)), _NUMBER_DIGITS))
        for key, size in fields:
            line.extend((key + ":" + " " * size).encode())
            slots.append(len(line))
        line.extend(b"}}\r\n")
        self._work = (recogniser, line, slots, padded, width, recogniser.laps)
        lap(recogniser.laps, 0)
        self.fill(0)

    @micropython.native
    def fill(self, window: int) -> bytearray:
        """The line for the window just recognised.

        A line cannot hold the time taken to finish it, so its "report" is that of the line before.
        """
        result, line, slots, names, width, laps = self._work
        _put_name(line, names, slots[1], width, result.activity)
        _put_name(line, names, slots[2], width, result.raw)
        _put_numbers(0, line, line, slots, laps, window, result.confidence)
        lap(laps, 5)
        return line


@micropython.viper
def _put_name(line: ptr8, name: ptr8, end: int, width: int, index: int):
    line, name = ptr8(uint(line) + end - width), ptr8(uint(name) + index * width)
    while width:
        line[0], line[1] = name[0], name[1]
        line, name = ptr8(uint(line) + 2), ptr8(uint(name) + 2)
        width -= 2


@micropython.viper
def _put_numbers(value: int, digit: ptr8, line: ptr8, slots: ptr16, laps: ptr32, window: int, confidence: int):
    """Writes each number right-aligned over the last; one too long for its slot loses its leading digits.

    `value` and `digit` are only there to claim registers.
    """
    for field in range(8):
        if field > 2:
            value = laps[field - 2]
        elif field == 2:
            value = laps[1] + laps[2] + laps[3] + laps[4] + laps[5]
        else:
            value = confidence if field else window
        digit = ptr8(uint(line) + slots[field + 2 if field else 0] - 1)
        if value >= 100000000:
            value %= 100000000
        while True:
            # Below 81920 a multiplication divides by ten exactly, and saves a call into the runtime.
            tenth = int(uint(value * 52429) >> 19) if value < 81920 else value // 10
            digit[0] = value + 48 - tenth * 10
            digit = ptr8(uint(digit) - 1)
            value = tenth
            if value == 0:
                break
        while digit[0] != 32 and digit[0] != 58:  # blank the old digits, up to a space or the colon
            digit[0] = 32
            digit = ptr8(uint(digit) - 1)
