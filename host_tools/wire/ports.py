"""Finds and opens a board's serial port, without resetting an ESP32."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial
from serial.tools import list_ports

from ...trainer.errors import ViperharError

# Raspberry Pi, Arduino, Espressif, MicroPython, and the makers of USB serial bridges: Silicon Labs, WCH, FTDI.
_VENDORS = {0x2E8A, 0x2341, 0x303A, 0xF055, 0x10C4, 0x1A86, 0x0403}


def find(port: str | None) -> str:
    if port:
        return port
    found = sorted(info.device for info in list_ports.comports() if info.vid in _VENDORS)
    if not found:
        raise ViperharError(
            "no board found; plug it in with a data cable, name it with --port, or try `viperhar emulate`"
        )
    if len(found) > 1:
        raise ViperharError(f"several boards found ({', '.join(found)}); choose one with --port")
    return found[0]


@contextmanager
def opened(port: str) -> Iterator[serial.Serial]:
    """An ESP32 resets when RTS is asserted without DTR, so DTR rises first and falls last."""
    line = serial.Serial(baudrate=115200, timeout=0.1, write_timeout=1, exclusive=True)
    line.port = port
    one_by_one = os.name == "nt"  # elsewhere, the system raises both at once on opening
    line.dtr = line.rts = not one_by_one
    try:
        line.open()
    except OSError as error:
        raise _explained(port, error) from error
    try:
        if one_by_one:
            line.dtr = True
            line.rts = True
        yield line
    finally:
        with suppress(OSError):  # it may be unplugged, or have no such wire
            line.rts = False
        line.close()


def _explained(port: str, error: OSError) -> ViperharError:
    if error.errno == errno.ENOENT or "FileNotFoundError" in str(error):
        return ViperharError(f"there is no port {port}; plug the board in with a data cable, or correct --port")
    if error.errno in (errno.EACCES, errno.EPERM):
        return ViperharError(f"no permission to open {port}; run `sudo usermod -aG dialout $USER` and log in again")
    if error.errno in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return ViperharError(f"{port} is busy; close the other program that uses it, such as a monitor or Thonny")
    return ViperharError(f"cannot open {port} as a serial port: {error}; check --port")
