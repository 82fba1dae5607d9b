"""A window's line (docs/serial-protocol.md).

It is a template of fixed width, filled in place: nothing is allocated, and columns line up.
"""

import micropython
from micropython import const

from .. import import_and_unload
from ..inference.activities import REPORT, ActivityRecogniser
from ..inference.stopwatch import lap

# More words of the recogniser's `results`.
WINDOW = const(12)
SPENT = const(13)
AWAKE = const(14)  # microseconds since the last line in which the board did not sleep


class WindowLine:
    def __init__(self, recogniser: ActivityRecogniser, worn: bool = False) -> None:
        self._work = import_and_unload("serial.window_layout").lay_out(recogniser, worn) + (recogniser.results, lap)
        self.fill(0)

    @micropython.native
    def fill(self, window: int) -> bytearray:
        """The line for the window just recognised.

        A line cannot hold the time taken to finish it, so its "report" is that of the line before.
        """
        line, names, numbers, padded, width, results, lap = self._work
        lap(results, 0)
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
    results[WINDOW] = value
    results[SPENT] = results[1] + results[2] + results[3] + results[4] + results[5] + results[6] + results[7]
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
