"""The opt-in watchdog, which stays out of the way of Ctrl-C and of a deploy."""

import sys
from time import ticks_diff, ticks_ms

import machine
from micropython import const

_GRACE_MS = const(10_000)  # It starts this late, so that a board that keeps resetting can still be reached.
_TIMEOUT_MS = const(8000)  # The RP2040's limit is 8388.
_LONGEST_MS = const(12 * 24 * 3600 * 1000)  # The ESP32 counts four times this in 32 bits.
_RP2040_WATCHDOG_CTRL = const(0x40058000)
_RP2350_WATCHDOG_CTRL = const(0x400D8000)
_ENABLE = const(1 << 30)


class Watchdog:
    def __init__(self) -> None:
        self._created_at = ticks_ms()
        self._timer = None

    def feed(self) -> None:
        if self._timer:
            self._timer.feed()
        elif ticks_diff(ticks_ms(), self._created_at) > _GRACE_MS:
            self._timer = machine.WDT(timeout=_TIMEOUT_MS)

    def stop(self) -> None:
        """MicroPython has no way to stop a watchdog, and this one would otherwise fire in the middle of a copy."""
        if not self._timer:
            return
        if sys.platform == "rp2":
            is_rp2350 = "RP2350" in getattr(sys.implementation, "_machine", "")
            machine.mem32[_RP2350_WATCHDOG_CTRL if is_rp2350 else _RP2040_WATCHDOG_CTRL] &= ~_ENABLE
        elif sys.platform == "esp32":
            machine.WDT(timeout=_LONGEST_MS)
