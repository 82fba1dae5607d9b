"""What a host may ask of a worn board (docs/serial-protocol.md). It is loaded only once a host has spoken."""

from binascii import b2a_base64, crc32
from time import ticks_add, ticks_diff, ticks_ms

from micropython import const

from ..sampling.sampler import Sampler
from .application import Application

_STREAM_MS = const(10000)  # how long one request for samples lasts


class Requests:
    def __init__(self, application: Application) -> None:
        self._application = application
        self._unfinished = b""  # the start of a clock
        self._stream_until = None

    def serve(self, heard: bytes) -> None:
        application = self._application
        _, mark, clock = (self._unfinished + heard).rpartition(b"@")
        clock, end, _ = clock.partition(b";")
        self._unfinished = (mark + clock)[:32] if mark and not end else b""
        if mark and end:
            self._set_clock(clock)
        if heard.rfind(b"r") > heard.rfind(b"?") and not application.model_fault:
            if self._stream_until is None:
                application.storage.close()
                application.sampler, application.state = (
                    Sampler(application.settings, None, application.recogniser.hop),
                    self._stream,
                )
            self._stream_until = ticks_add(ticks_ms(), _STREAM_MS)
        elif b"?" in heard:
            application.announce()
            self._stop_streaming()

    def _set_clock(self, text: bytes) -> None:
        application = self._application
        try:
            unix_ms, zone_minutes = text.split(b",")
            application.clock = (int(unix_ms), int(zone_minutes), ticks_ms())
        except ValueError:
            return  # noise on the wire
        if not application.model_fault:
            application.storage.clock = application.clock
            application.storage.date()

    def _stream(self) -> None:
        """The program's third state, which sends the samples themselves for `viperhar record` and `calibrate`."""
        application = self._application
        sampler = application.sampler
        while application.sampler is sampler:
            wait = sampler.poll()
            if sampler.changed:
                application.announce()
            if wait:
                application.rest(wait)
            else:
                hop, first = bytes(application.recogniser.hop), sampler.end - 64
                data = b2a_base64(hop)[:-1].decode()
                application.console.send("samples", first=first, channels=sampler.channels, data=data, crc=crc32(hop))
            if ticks_diff(self._stream_until or 0, ticks_ms()) < 0:
                self._stop_streaming()

    def _stop_streaming(self) -> None:
        if self._stream_until is not None:
            self._stream_until = None
            self._application.start_recognising()
