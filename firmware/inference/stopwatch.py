"""A stopwatch: CPU cycles on the RP2040, the RP2350 and the ESP32, microseconds elsewhere."""

import sys
import time

import micropython
from micropython import const

_SYST_CSR = const(0xE000E010)
_SYST_RVR = const(0xE000E014)
_SYSTICK = const((_SYST_CSR - (1 << 32)) >> 4)  # In this form, the address is small enough for a viper constant.
_SYSTICK_MASK = const(0xFFFFFF)
_COUNT_CPU_CYCLES = const(5)  # These bits of SYST_CSR enable it, with no interrupt.
_TICKS_MASK = const(0x1FFFFFFF)

_ARCHITECTURE = (getattr(sys.implementation, "_mpy", 0) >> 10) & 15
_ARM = 4 <= _ARCHITECTURE <= 8  # These are armv6m to armv7emdp.
_COUNTS_CYCLES = sys.platform == "esp32" or (sys.platform == "rp2" and not _ARM)
_ticks = time.ticks_cpu if _COUNTS_CYCLES else time.ticks_us


# `lap(laps, index)` stores the time since the last call in laps[index]. laps[0] is the stopwatch's own, so
# index 0 only starts it.
if sys.platform == "rp2" and _ARM:
    SOURCE, UNIT = "systick", "cycles"

    @micropython.viper
    def lap(laps: ptr32, index: int):
        # SysTick counts down in 24 bits, so a lap must be under 134 ms at 125 MHz.
        address = _SYSTICK
        now = ptr32(address << 4)[2]
        laps[index] = (laps[0] - now) & _SYSTICK_MASK
        laps[0] = now

    import machine

    machine.mem32[_SYST_RVR] = _SYSTICK_MASK
    machine.mem32[_SYST_CSR] = _COUNT_CPU_CYCLES
else:
    SOURCE, UNIT = ("ticks_cpu", "cycles") if _COUNTS_CYCLES else ("ticks_us", "us")

    @micropython.viper
    def lap(laps: ptr32, index: int):
        now = int(uint(_ticks())) & _TICKS_MASK
        laps[index] = (now - laps[0]) & _TICKS_MASK
        laps[0] = now


def hertz() -> int:
    """Returns how many of `UNIT` make a second."""
    if UNIT == "us":
        return 1000000
    import machine

    return machine.freq()
