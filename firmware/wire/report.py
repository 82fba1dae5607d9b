"""The serial protocol's lines (docs/serial-protocol.md).

A window's line is a template of fixed width, filled in place: nothing is allocated, and columns line up.
"""

import json

import micropython
from micropython import const

from ..recognise import clock
from ..recognise.clock import lap
from ..recognise.fixed import zeros
from ..recognise.recogniser import ACTIVITY, CONFIDENCE, RAW, REPORT, STEPS, Recogniser
from .link import Link

_PROTOCOL = const(1)
_DIGITS = const(8)
# Two more words of the recogniser's `results`.
_WINDOW = const(12)
_SPENT = const(13)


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

        fields = [('{"window"', _DIGITS, _WINDOW), (',"activity"', width, ACTIVITY), (',"raw"', width, RAW)]
        fields.append((',"confidence"', 3, CONFIDENCE))
        if recogniser.model.steps:
            fields.append((',"steps"', _DIGITS, STEPS))
        fields.append((',"%s"' % clock.UNIT, _DIGITS, _SPENT))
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
        self._work = (line, recogniser.results, names, padded, width, numbers, lap)
        lap(recogniser.results, 0)
        self.fill(0)

    @micropython.native
    def fill(self, window: int) -> bytearray:
        """The line for the window just recognised.

        A line cannot hold the time taken to finish it, so its "report" is that of the line before.
        """
        line, results, names, padded, width, numbers, lap = self._work
        _put_names(line, padded, names, results, width)
        _put_numbers(window, line, line, numbers, results)
        lap(results, REPORT)
        return line


@micropython.viper
def _put_names(place: ptr8, name: ptr8, slots: ptr16, results: ptr32, width: int):
    line, names = uint(place), uint(name)
    for _ in range(2):
        place, name = ptr8(line + slots[0] - width), ptr8(names + results[slots[1]] * width)
        left = width
        while left:
            place[0], place[1] = name[0], name[1]
            place, name = ptr8(uint(place) + 2), ptr8(uint(name) + 2)
            left -= 2
        slots = ptr16(uint(slots) + 4)


@micropython.viper
def _put_numbers(value: int, digit: ptr8, line: ptr8, slots: ptr16, results: ptr32):
    """Writes each number right-aligned over the last; one too long for its slot loses its leading digits.

    `value` comes as the window's number, and `digit` is only there to claim a register.
    """
    results[_WINDOW] = value
    results[_SPENT] = results[1] + results[2] + results[3] + results[4] + results[5] + results[6] + results[7]
    while slots[0]:
        digit, value = ptr8(uint(line) + slots[0] - 1), results[slots[1]]
        slots = ptr16(uint(slots) + 4)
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
