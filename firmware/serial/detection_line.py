"""A detection's line (docs/serial-protocol.md), which is laid out beforehand so that nothing is allocated."""

import json

from ..inference.detector import Detector

_ENDING = b',"sample":          ,"confidence":   }\r\n'


def lay_out(detector: Detector) -> "list[bytearray]":
    """A line for each of its classes."""
    return [bytearray(b'{"event":"detected","name":' + json.dumps(n).encode() + _ENDING) for n in detector.classes]


def fill(lines: "list[bytearray]", detector: Detector) -> bytearray:
    line = lines[detector.found]
    _put(line, len(line) - 21, 10, detector.sample)
    _put(line, len(line) - 4, 3, detector.confidence)
    return line


def _put(line: bytearray, last: int, width: int, number: int) -> None:
    for place in range(width):
        line[last - place] = 48 + number % 10 if number or not place else 32
        number //= 10
