"""A detection's line (docs/serial-protocol.md). It is laid out beforehand, so that nothing is allocated."""

import json

from micropython import const

from ..inference.detector import Detector

_ENDING = b',"sample":          ,"confidence":   }\r\n'
# Each number's last digit lies this far from the end of the line.
_SAMPLE_END = const(21)
_CONFIDENCE_END = const(4)
_SAMPLE_DIGITS = const(10)
_CONFIDENCE_DIGITS = const(3)
_ZERO = const(48)
_SPACE = const(32)


class DetectionLine:
    def __init__(self, detector: Detector) -> None:
        self._detector = detector
        starts = (b'{"event":"detected","name":' + json.dumps(name).encode() for name in detector.classes)
        self._lines = [bytearray(start + _ENDING) for start in starts]

    def fill(self) -> bytearray:
        """Returns the line for the detector's latest detection, in a buffer that a later call reuses."""
        detector = self._detector
        line = self._lines[detector.found]
        _put_number(line, len(line) - _SAMPLE_END, _SAMPLE_DIGITS, detector.sample)
        _put_number(line, len(line) - _CONFIDENCE_END, _CONFIDENCE_DIGITS, detector.confidence)
        return line


def _put_number(line: bytearray, last: int, digits: int, number: int) -> None:
    """Writes it right-aligned, with its last digit at `last`."""
    for place in range(digits):
        line[last - place] = (_ZERO + number % 10) if number or not place else _SPACE
        number //= 10
