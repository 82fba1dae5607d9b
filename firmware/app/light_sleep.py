"""Light sleep that never locks the owner out.

An ESP32 hears nothing in light sleep, and cuts short a line that is still leaving its UART. So the board stays awake
for a while after power-up and after hearing a host, and for a moment after each line, in which a host can speak.
"""

import sys
from time import ticks_add, ticks_diff, ticks_ms

import machine
from micropython import const

from ..serial.console import Console

_STAY_AWAKE_MS = const(30000)
_LISTENING_MS = 20 if sys.platform == "esp32" else 0  # A UART's 128 bytes take 11 ms to leave.
_SHORTEST_SLEEP_MS = const(10)


class LightSleep:
    def __init__(self, console: Console) -> None:
        self._console = console
        self._awake_until = ticks_add(ticks_ms(), _STAY_AWAKE_MS)
        self._hertz = machine.freq()

    def listen(self, ms: int) -> bytes:
        """Does what `Console.listen` does, but in light sleep if nobody is about."""
        console, start = self._console, ticks_ms()
        if self._awake_until is not None and ticks_diff(self._awake_until, start) < 0:
            self._awake_until = None
        may_sleep = self._awake_until is None and not console.attached and ms > _LISTENING_MS + _SHORTEST_SLEEP_MS
        received = console.listen(_LISTENING_MS if may_sleep else ms)
        if may_sleep and not received:
            machine.lightsleep(ms - _LISTENING_MS)
            if machine.freq() != self._hertz:  # An RP2040 wakes at its default speed.
                machine.freq(self._hertz)
            # It may end early, as when a Pico W's radio is up. Trying again at once would only spin.
            received = console.listen(max(ms - ticks_diff(ticks_ms(), start), 0))
        if received:
            self._awake_until = ticks_add(ticks_ms(), _STAY_AWAKE_MS)
        return received
