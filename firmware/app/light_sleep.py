"""Light sleep that never locks the owner out.

An ESP32 hears nothing in light sleep, and cuts short a line that is still leaving its UART. So the board stays awake
for a while after power-up and after hearing a host, and for a moment after each line, in which a host can speak.
"""

import sys
from time import ticks_add, ticks_diff, ticks_ms

import machine
from micropython import const

from ..serial.console import Console

_ATTENTIVE_MS = const(30000)
_LISTENING_MS = 20 if sys.platform == "esp32" else 0  # a UART's 128 bytes take 11 ms to leave
_SHORTEST_MS = const(10)


class LightSleep:
    def __init__(self, console: Console) -> None:
        self._console = console
        self._awake_until = ticks_add(ticks_ms(), _ATTENTIVE_MS)
        self._hertz = machine.freq()

    def listen(self, ms: int) -> bytes:
        """As `Console.listen`, but in light sleep if nobody is about."""
        console, start = self._console, ticks_ms()
        if self._awake_until is not None and ticks_diff(self._awake_until, start) < 0:
            self._awake_until = None
        dozing = self._awake_until is None and not console.attached and ms > _LISTENING_MS + _SHORTEST_MS
        heard = console.listen(_LISTENING_MS if dozing else ms)
        if dozing and not heard:
            machine.lightsleep(ms - _LISTENING_MS)
            if machine.freq() != self._hertz:  # an RP2040 wakes at its default speed
                machine.freq(self._hertz)
            # It may end early, as when a Pico W's radio is up. Trying again at once would only spin.
            heard = console.listen(max(ms - ticks_diff(ticks_ms(), start), 0))
        if heard:
            self._awake_until = ticks_add(ticks_ms(), _ATTENTIVE_MS)
        return heard
