"""The serial line of a worn board, whose host may be absent, stop reading, or ask for something."""

import select
import sys
from time import sleep_ms

from micropython import const

from .link import Link, event_line
from .usb import counter, moved, unplugged

_PATIENCE_MS = const(20)  # for the line before to leave
_LONGEST_REQUEST = const(64)


class Console(Link):
    """Drops and counts the lines that it cannot write at once, since waiting would overflow the IMU's FIFO."""

    def __init__(self) -> None:
        Link.__init__(self)
        self.attached = False  # to a live computer by USB, when `ready` last looked
        self._was_attached = self._usb_activity_seen = False
        self._frames = counter()
        self._dropped = 0
        writable, readable = select.poll(), select.poll()
        writable.register(sys.stdout, select.POLLOUT)
        readable.register(sys.stdin, select.POLLIN)
        self._writable, self._readable = writable.ipoll, readable.ipoll

    def ready(self) -> bool:
        """Whether to `write` a line now. If not, the line counts as dropped, and need not even be built."""
        there = (self.attached and moved(self._frames)) or not self._is_gone()
        if not (there and any(self._writable(0 if self._dropped else _PATIENCE_MS))):
            self._dropped += 1
            return False
        if self._dropped:
            self._report_drops()
        return True

    def send(self, event: str, **fields: object) -> None:
        if self.ready():
            self.write(event_line(event, fields))

    def listen(self, ms: int) -> bytes:
        """Sleeps until the host sends something, or for that long."""
        heard = self._hear() if any(self._readable(ms)) else b""
        self._usb_activity_seen = moved(self._frames)
        return heard

    def _report_drops(self) -> None:
        # The line before may have been cut short, so this one starts by ending it.
        self.write(b"\r\n" + event_line("dropped", {"lines": self._dropped}))
        self._dropped = 0

    def _hear(self) -> bytes:
        self._was_attached = False  # this may have come by another way, such as a UART
        heard = sys.stdin.buffer.read(1)
        while len(heard) < _LONGEST_REQUEST and any(self._readable(2)):
            heard += sys.stdin.buffer.read(1)
        return heard

    def _is_gone(self) -> bool:
        attached = moved(self._frames)
        # there were frames a moment ago, but are there still?
        if not attached and (self.attached or self._usb_activity_seen):
            sleep_ms(2)
            attached = moved(self._frames)
        self.attached, self._usb_activity_seen = attached, False
        self._was_attached = self._was_attached or attached
        return not attached and (self._was_attached or unplugged())
