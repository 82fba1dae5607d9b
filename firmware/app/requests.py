"""Parses what a host asks of the board (docs/serial-protocol.md). It is loaded only once a host has spoken."""

from time import ticks_add, ticks_ms

from micropython import const

from .application import Application
from .storage import Storage

_STREAM_MS = const(10_000)  # One request for samples lasts this long.
_LONGEST_CLOCK = const(32)


class Requests:
    def __init__(self, application: Application, storage: Storage) -> None:
        self._application, self._storage = application, storage
        self._unfinished_clock = b""

    def serve(self, received: bytes) -> None:
        self._take_clock(received)
        application = self._application
        # Of `r` and `?`, the later one wins.
        if received.rfind(b"r") > received.rfind(b"?") and not application.model_fault:
            application.stream_until = ticks_add(ticks_ms(), _STREAM_MS)
        elif b"?" in received:
            application.announce()
            application.stream_until = None

    def _take_clock(self, received: bytes) -> None:
        """A clock is `@milliseconds,zone;`, and may come in pieces."""
        _, start, rest = (self._unfinished_clock + received).rpartition(b"@")
        text, end, _ = rest.partition(b";")
        self._unfinished_clock = (start + text)[:_LONGEST_CLOCK] if start and not end else b""
        if start and end:
            try:
                unix_ms, zone_minutes = map(int, text.split(b","))
            except ValueError:
                return  # It was noise on the line.
            self._storage.set_clock(unix_ms, zone_minutes)
