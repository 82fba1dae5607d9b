"""The main loop, the same for a replay and for an IMU."""

from ..recognise.recogniser import Recogniser
from ..wire.link import Link
from ..wire.report import Report


class Source:
    """Where samples come from."""

    lost = 0  # how many samples are missing between the last hop and this

    def fill(self, hop: ptr16) -> bool:
        """Waits for the next 64 samples at 50 Hz and puts them in `hop`. False means there are no more."""
        raise NotImplementedError


class Loop:
    def __init__(self, recogniser: Recogniser, link: Link) -> None:
        self.recogniser = recogniser
        self.link = link
        self.fill_line = Report(recogniser).fill

    def run(self, source: Source) -> None:
        """Reports every window of `source`. Nothing is allocated, except to report a gap."""
        recogniser, fill = self.recogniser, self.fill_line
        recogniser.restart()
        window, spare = -2, 0
        while source.fill(recogniser.hop):
            window += 1
            if source.lost:
                # No window may span the gap, and the numbers skip it so that they still tell the time.
                recogniser.restart()
                self.link.send("gap", lost=source.lost)
                window += (spare + source.lost) >> 6
                spare = (spare + source.lost) & 63
            if recogniser.step():
                self.publish(window, fill(window))

    def publish(self, window: int, line: bytearray) -> None:
        self.link.write(line)
