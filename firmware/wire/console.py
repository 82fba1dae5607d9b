"""The serial line of a worn board, whose host may be absent, stop reading, or ask for something."""

import select
import sys

from .link import Link, event_line


class Console(Link):
    """Drops and counts the lines that it cannot write at once, since waiting would overflow the IMU's FIFO."""

    def __init__(self) -> None:
        Link.__init__(self)
        self._dropped = 0
        self._writable = select.poll()
        self._writable.register(sys.stdout, select.POLLOUT)
        self._readable = select.poll()
        self._readable.register(sys.stdin, select.POLLIN)
        self._byte = bytearray(1)

    def write(self, line: "bytes | bytearray") -> None:
        if not _ready(self._writable, select.POLLOUT):
            self._dropped += 1
            return
        if self._dropped:
            # The line before may have been cut short, so this one starts by ending it.
            self._out.write(b"\r\n" + event_line("dropped", {"lines": self._dropped}))
            self._dropped = 0
        self._out.write(line)

    def command(self) -> int:
        """The next byte from the host, or 0."""
        if _ready(self._readable, select.POLLIN) and sys.stdin.buffer.readinto(self._byte):  # type: ignore
            return self._byte[0]
        return 0


def _ready(poll: select.poll, event: int) -> bool:
    for ready in poll.ipoll(0):
        return bool(ready[1] & event)
    return False
