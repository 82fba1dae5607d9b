"""Whether a computer is at the other end of a USB cable.

To the USB stack, a pulled cable or a sleeping laptop looks like an open port that is never read, and a write to that
does not return on MicroPython up to 1.26.0. But a live computer sends a numbered frame every millisecond.
"""

import sys
from array import array

import machine
import micropython

_RP2 = sys.platform == "rp2"


def counter() -> "array[int]":
    """For `moved`: the last frame's number, the address of its register in sixteens less 8 bytes, and a mask."""
    if _RP2:
        return array("i", (0, 0x5011004, 0x7FF))  # SOF_RD, on the RP2040 and the RP2350
    if "ESP32S3" in getattr(sys.implementation, "_machine", "") and hasattr(machine, "USBDevice"):
        return array("i", (0, 0x6008080, 0x3FFF00))  # DSTS
    return array("i", (0, 0, 0))


@micropython.viper
def moved(counter: ptr32) -> bool:
    """Whether a frame has come since the last call."""
    last = counter[0]
    if counter[2]:
        counter[0] = ptr32(counter[1] << 4)[2] & counter[2]
    return counter[0] != last


def unplugged() -> bool:
    """Whether that is certain even though no frame was ever seen: USB has no address, or is suspended."""
    return _RP2 and (not machine.mem16[0x50110000] or bool(machine.mem16[0x50110050] & 0x10))
