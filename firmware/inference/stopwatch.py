"""A stopwatch: CPU cycles on the RP2040, the RP2350 and the ESP32, microseconds elsewhere."""

import sys
import time

import micropython
from micropython import const

_SYSTICK = const((0xE000E010 - (1 << 32)) >> 4)  # the address, in a form small enough for a viper constant
_ARM = 4 <= (getattr(sys.implementation, "_mpy", 0) >> 10) & 15 <= 8
_COUNTS_CYCLES = sys.platform == "esp32" or (sys.platform == "rp2" and not _ARM)
_ticks = time.ticks_cpu if _COUNTS_CYCLES else time.ticks_us


# lap(laps, index) stores the time since the last call in laps[index]. laps[0] is the stopwatch's own, so
# index 0 only starts it.
if sys.platform == "rp2" and _ARM:
    SOURCE, UNIT = "systick", "cycles"

    @micropython.viper
    def lap(laps: ptr32, index: int):
        # SysTick counts down in 24 bits, so a lap must be under 134 ms at 125 MHz.
        address = _SYSTICK
        now = ptr32(address << 4)[2]
        laps[index] = (laps[0] - now) & 0xFFFFFF
        laps[0] = now

    import machine

    machine.mem32[0xE000E014] = 0xFFFFFF  # reload value
    machine.mem32[0xE000E010] = 5  # count processor cycles, with no interrupt
else:
    SOURCE, UNIT = ("ticks_cpu", "cycles") if _COUNTS_CYCLES else ("ticks_us", "us")

    @micropython.viper
    def lap(laps: ptr32, index: int):
        now = int(uint(_ticks())) & 0x1FFFFFFF
        laps[index] = (now - laps[0]) & 0x1FFFFFFF
        laps[0] = now


def hertz() -> int:
    """How many of `UNIT` make a second."""
    if UNIT == "us":
        return 1000000
    import machine

    return machine.freq()
