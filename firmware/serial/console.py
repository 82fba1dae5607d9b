"""The application's serial line, whose host may be absent, stop reading, or ask for something."""

import select
import sys
from time import sleep_ms

from micropython import const

from .link import Link, event_line
from .usb import frame_counter, is_unplugged, saw_frame

_WRITE_TIMEOUT_MS = const(20)  # The line before gets this long to leave.
_BYTE_TIMEOUT_MS = const(2)
_USB_FRAME_TIMEOUT_MS = const(2)
_LONGEST_REQUEST = const(64)


class Console(Link):
    """Drops and counts the lines that it cannot write at once, since waiting would overflow the IMU's FIFO."""

    def __init__(self) -> None:
        Link.__init__(self)
        self.attached = False  # It says whether a live computer was on the USB port when `ready` last looked.
        self._was_attached = self._usb_activity_seen = False
        self._frames = frame_counter()
        self._dropped = 0
        writable, readable = select.poll(), select.poll()
        writable.register(sys.stdout, select.POLLOUT)
        readable.register(sys.stdin, select.POLLIN)
        self._writable, self._readable = writable.ipoll, readable.ipoll

    def ready(self) -> bool:
        """Tells whether to `write` a line now. If not, the line counts as dropped, and need not even be built."""
        may_have_host = (self.attached and saw_frame(self._frames)) or not self._host_is_gone()
        dropped = self._dropped
        if not (may_have_host and any(self._writable(0 if dropped else _WRITE_TIMEOUT_MS))):
            self._dropped = dropped + 1
            return False
        if dropped:
            self._report_drops()
        return True

    def send(self, event: str, **fields: object) -> None:
        if self.ready():
            self.write(event_line(event, fields))

    def listen(self, ms: int) -> bytes:
        """Sleeps until the host sends something, or for that long, and returns what was sent."""
        received = self._read() if any(self._readable(ms)) else b""
        self._usb_activity_seen = saw_frame(self._frames)
        return received

    def _report_drops(self) -> None:
        # The line before may have been cut short, so this one starts by ending it.
        self.write(b"\r\n" + event_line("dropped", {"lines": self._dropped}))
        self._dropped = 0

    def _read(self) -> bytes:
        self._was_attached = False  # These bytes may have come by another way, such as a UART.
        received = sys.stdin.buffer.read(1)
        while len(received) < _LONGEST_REQUEST and any(self._readable(_BYTE_TIMEOUT_MS)):
            received += sys.stdin.buffer.read(1)
        return received

    def _host_is_gone(self) -> bool:
        attached = saw_frame(self._frames)
        if not attached and (self.attached or self._usb_activity_seen):
            # There were frames a moment ago, and the next may simply not be due yet.
            sleep_ms(_USB_FRAME_TIMEOUT_MS)
            attached = saw_frame(self._frames)
        self.attached, self._usb_activity_seen = attached, False
        self._was_attached = self._was_attached or attached
        return not attached and (self._was_attached or is_unplugged())
