"""Starts, and reads, the raw recording that firmware/app/raw_log.py keeps in a board's flash (docs/worn.md)."""

import json
import re
import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...trainer.errors import ViperharError
from ...trainer.recording import HOP, HOP_SECONDS, RATE_HZ, Samples
from .timestamps import Timestamps
from .transport import Transport

_SETTINGS, _SAMPLES = "viperhar/raw.json", "viperhar/raw.bin"
# A board can record if it has one of these modules: this release's, or an earlier one's.
_RECORDERS = ["viperhar/app/raw_log.mpy", "viperhar/worn/tape.mpy"]
_SPARE_BYTES = 160 * 1024  # They are left for the activity log, the file system's own needs, and a deploy.
_HEAD, _CRC_BYTES = struct.Struct("<3sBI"), 4
_POWER_UP, _CLOCK = 0, 1
_PAYLOAD_BYTES = {_POWER_UP: 0, _CLOCK: 12, 3: 2 * 3 * HOP, 6: 2 * 6 * HOP}


class StoredHop(NamedTuple):
    power_up: int
    seconds: float  # Its first sample has this Unix time if `dated`, and otherwise this time since the power-up.
    dated: bool
    samples: Samples


def start(transport: Transport, gyroscope: bool) -> float:
    """Returns how many minutes will fit."""
    with transport.interrupting():
        (room,) = transport.call(f"room({_SAMPLES!a}, {_RECORDERS!a})", replies=1)
        if room["size"]:
            raise ViperharError("the board already holds a recording; take it off with `viperhar record --pull` first")
        if not room["deployed"]:
            raise ViperharError("the board has no firmware that can record; run `viperhar deploy` first")
        most_bytes = room["free"] - _SPARE_BYTES
        minutes = most_bytes / (_HEAD.size + _PAYLOAD_BYTES[6 if gyroscope else 3] + _CRC_BYTES) * HOP_SECONDS / 60
        if minutes < 1:
            raise ViperharError(f"the board's flash has only {room['free'] // 1024} kB free; delete some files")
        if not transport.store(
            _SETTINGS, json.dumps({"version": 1, "gyroscope": gyroscope, "bytes": most_bytes}).encode()
        ):
            raise ViperharError("the board did not take the request; check the cable and try again")
    return minutes


def fetch(transport: Transport) -> list[StoredHop]:
    (room,) = transport.call(f"room({_SAMPLES!a}, {_RECORDERS!a})", replies=1)
    return hops(transport.get([f"/{_SAMPLES}"], room["size"]))


def erase(transport: Transport) -> None:
    """Erases the board's recording, which also ends it."""
    transport.call(f"erase({[_SETTINGS, _SAMPLES]!a})")


def hops(content: bytes) -> list[StoredHop]:
    power_ups: list[tuple[Timestamps, list[tuple[float, Samples]]]] = []
    for kind, first, payload in _blocks(content):
        if kind == _POWER_UP or not power_ups:
            power_ups.append((Timestamps(), []))
        timestamps, own = power_ups[-1]
        if kind == _CLOCK:
            # Only the last counts, so that the samples stay evenly spaced.
            timestamps.add(0, *struct.unpack("<qi", payload))
        elif kind != _POWER_UP:
            own.append((first / RATE_HZ, np.frombuffer(payload, "<i2").reshape(HOP, kind)))
    found = []
    for number, (timestamps, own) in enumerate(power_ups, 1):
        zero = timestamps.span(0, 0)[0]
        found += [StoredHop(number, (zero.timestamp() if zero else 0) + at, bool(zero), samples) for at, samples in own]
    return found


def _blocks(content: bytes) -> Iterator[tuple[int, int, bytes]]:
    """Yields the blocks that are whole, wherever they start."""
    after = 0
    for mark in re.finditer(b"VHR", content):
        start = mark.start()
        if start < after or start + _HEAD.size > len(content):
            continue
        _, kind, first = _HEAD.unpack_from(content, start)
        end = start + _HEAD.size + _PAYLOAD_BYTES.get(kind, len(content))
        if content[end : end + _CRC_BYTES] == zlib.crc32(content[start:end]).to_bytes(_CRC_BYTES, "little"):
            after = end + _CRC_BYTES
            yield kind, first, content[start + _HEAD.size : end]
