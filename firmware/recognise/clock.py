"""A stopwatch: CPU cycles on RP2040 and ESP32, microseconds elsewhere."""

import sys
import time

import micropython
from micropython import const

_SYSTICK = const(0xE000E010 - (1 << 32) >> 4)  # the address, in a form small enough for a viper constant
_ARM = 4 <= (getattr(sys.implementation, "_mpy", 0) >> 10) & 15 <= 8
_ticks = time.ticks_cpu if sys.platform == "esp32" else time.ticks_us


@micropython.viper
def _start_systick():
    address = _SYSTICK
    systick = ptr32(address << 4)
    systick[1] = 0xFFFFFF  # reload value
    systick[0] = 5  # count processor cycles, with no interrupt


@micropython.viper
def _lap_systick(laps: ptr32, index: int):
    # SysTick counts down in 24 bits, so a lap must be under 134 ms at 125 MHz.
    address = _SYSTICK
    now = ptr32(address << 4)[2]
    laps[index] = (laps[0] - now) & 0xFFFFFF
    laps[0] = now


@micropython.viper
def _lap_ticks(laps: ptr32, index: int):
    now = int(uint(_ticks())) & 0x1FFFFFFF
    laps[index] = (now - laps[0]) & 0x1FFFFFFF
    laps[0] = now


# lap(laps, index) stores the time since the last call in laps[index]. laps[0] is the stopwatch's own, so
# index 0 only starts it.
if sys.platform == "rp2" and _ARM:
    _start_systick()
    lap, SOURCE, UNIT = _lap_systick, "systick", "cycles"
elif sys.platform == "esp32":
    lap, SOURCE, UNIT = _lap_ticks, "ticks_cpu", "cycles"
else:
    lap, SOURCE, UNIT = _lap_ticks, "ticks_us", "us"


def hertz() -> int:
    """How many of `UNIT` make a second."""
    if UNIT == "us":
        return 1000000
    import machine

    return machine.freq()
