"""What a host may ask of a worn board (docs/serial-protocol.md). It is loaded only once a host has spoken."""

from binascii import b2a_base64, crc32
from time import ticks_add, ticks_diff, ticks_ms

from micropython import const

from ..sampling.sampler import Sensor
from .application import Program

_STREAM_MS = const(10000)  # how long one request for samples lasts


class Requests:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._unfinished = b""  # the start of a clock
        self._stream_until = None

    def serve(self, heard: bytes) -> None:
        program = self._program
        _, mark, clock = (self._unfinished + heard).rpartition(b"@")
        clock, end, _ = clock.partition(b";")
        self._unfinished = (mark + clock)[:32] if mark and not end else b""
        if mark and end:
            self._set_clock(clock)
        if heard.rfind(b"r") > heard.rfind(b"?") and not program.model_fault:
            if self._stream_until is None:
                program.keeper.close()
                program.sensor, program.state = Sensor(program.settings, None, program.recogniser.hop), self._stream
            self._stream_until = ticks_add(ticks_ms(), _STREAM_MS)
        elif b"?" in heard:
            program.announce()
            self._stop_streaming()

    def _set_clock(self, text: bytes) -> None:
        program = self._program
        try:
            unix_ms, zone_minutes = text.split(b",")
            program.clock = (int(unix_ms), int(zone_minutes), ticks_ms())
        except ValueError:
            return  # noise on the wire
        if not program.model_fault:
            program.keeper.clock = program.clock
            program.keeper.date()

    def _stream(self) -> None:
        """The program's third state, which sends the samples themselves for `viperhar record` and `calibrate`."""
        program = self._program
        sensor = program.sensor
        while program.sensor is sensor:
            wait = sensor.poll()
            if sensor.changed:
                program.announce()
            if wait:
                program.rest(wait)
            else:
                hop, first = bytes(program.recogniser.hop), sensor.end - 64
                data = b2a_base64(hop)[:-1].decode()
                program.console.send("samples", first=first, channels=sensor.channels, data=data, crc=crc32(hop))
            if ticks_diff(self._stream_until or 0, ticks_ms()) < 0:
                self._stop_streaming()

    def _stop_streaming(self) -> None:
        if self._stream_until is not None:
            self._stream_until = None
            self._program.start_recognising()
