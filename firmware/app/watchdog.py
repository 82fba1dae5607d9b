"""The opt-in watchdog, which stays out of the way of Ctrl-C and of a deploy."""

import sys
from time import ticks_diff, ticks_ms

import machine
from micropython import const

_GRACE_MS = const(10000)
_TIMEOUT_MS = const(8000)  # the RP2040's limit is 8388
_LONGEST_MS = const(12 * 24 * 3600 * 1000)  # the ESP32 counts four times this in 32 bits


class Watchdog:
    def __init__(self) -> None:
        self._born = ticks_ms()
        self._timer = None

    def feed(self) -> None:
        if self._timer:
            self._timer.feed()
        elif ticks_diff(ticks_ms(), self._born) > _GRACE_MS:
            self._timer = machine.WDT(timeout=_TIMEOUT_MS)

    def stand_down(self) -> None:
        """MicroPython has no way to stop a watchdog, and this one would fire in the middle of a copy."""
        if not self._timer:
            return
        if sys.platform == "rp2":
            control = 0x400D8000 if "RP2350" in getattr(sys.implementation, "_machine", "") else 0x40058000
            machine.mem32[control] &= ~(1 << 30)  # the ENABLE bit of WATCHDOG_CTRL
        elif sys.platform == "esp32":
            machine.WDT(timeout=_LONGEST_MS)
