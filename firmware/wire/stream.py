"""Sends the samples themselves, for `viperhar record` and `calibrate`."""

from binascii import b2a_base64, crc32

from ..worn.sensor import Sensor
from .link import Link


def stream(sensor: Sensor) -> None:
    """Only an exception from the sensor's `sleep` ends it. Each line is waited for, since the host has asked."""
    link, hop = Link(), bytearray(768)
    first = 0
    while sensor.fill(hop):
        first += sensor.lost
        data = b2a_base64(hop)[:-1].decode()
        link.send("samples", first=first, channels=sensor.channels, data=data, crc=crc32(hop))
        first += 64
