"""Tells whether a computer is at the other end of a USB cable.

To the USB stack, a pulled cable or a sleeping laptop looks like an open port that is never read, and a write to that
does not return on MicroPython up to 1.26.0. But a live computer sends a numbered frame every millisecond.
"""

import sys
from array import array

import machine
import micropython
from micropython import const

_RP2 = sys.platform == "rp2"

# An address is too large for a viper integer, so a frame counter's is kept as (address - 8) >> 4.
_RP2_SOF_RD = const((0x50110048 - 8) >> 4)  # The RP2040 and the RP2350 have it in the same place.
_ESP32_S3_DSTS = const((0x60080808 - 8) >> 4)
_RP2_ADDR_ENDP = const(0x50110000)
_RP2_SIE_STATUS = const(0x50110050)
_SUSPENDED = const(0x10)

# These are the words of a frame counter.
_LAST_FRAME = const(0)
_REGISTER = const(1)
_MASK = const(2)


def frame_counter() -> "array[int]":
    """Returns the state for `saw_frame`. On a chip with no such register, it never sees one."""
    if _RP2:
        return array("i", (0, _RP2_SOF_RD, 0x7FF))
    if "ESP32S3" in getattr(sys.implementation, "_machine", "") and hasattr(machine, "USBDevice"):
        return array("i", (0, _ESP32_S3_DSTS, 0x3FFF00))
    return array("i", (0, 0, 0))


@micropython.viper
def saw_frame(counter: ptr32) -> bool:
    """Tells whether a frame has come since the last call."""
    last = counter[_LAST_FRAME]
    if counter[_MASK]:
        counter[_LAST_FRAME] = ptr32(counter[_REGISTER] << 4)[2] & counter[_MASK]
    return counter[_LAST_FRAME] != last


def is_unplugged() -> bool:
    """Tells whether that is certain even though no frame was ever seen, because USB has no address or is suspended."""
    return _RP2 and (not machine.mem16[_RP2_ADDR_ENDP] or bool(machine.mem16[_RP2_SIE_STATUS] & _SUSPENDED))
