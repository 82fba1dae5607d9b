"""The main loop, the same for a replay and for an IMU."""

import sys

from .recogniser import Recogniser
from .report import Report


class Source:
    """Where samples come from."""

    def fill(self, hop: ptr16) -> bool:
        """Waits for the next 64 samples at 50 Hz and puts them in `hop`. False means there are no more."""
        raise NotImplementedError


class Loop:
    def __init__(self, recogniser: Recogniser) -> None:
        self.recogniser = recogniser
        self._report = Report(recogniser)
        self._write = sys.stdout.buffer.write

    def run(self, source: Source) -> None:
        """Reports every window of `source`, allocating nothing."""
        recogniser = self.recogniser
        recogniser.restart()
        window = 0
        while source.fill(recogniser.hop):
            if recogniser.step():
                self.publish(self._report.fill(window))
                window += 1

    def publish(self, line: bytearray) -> None:
        self._write(line)
