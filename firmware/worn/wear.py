"""The program of a worn board: sensor in, activities out, through every fault, until Ctrl-C."""

import gc
from time import sleep_ms, ticks_diff, ticks_ms

import machine
from micropython import const

from ..recognise.reader import ModelError
from ..recognise.recogniser import ACTIVITY, Recogniser
from ..settings import FOLDER, MODEL
from ..wire.console import Console
from ..wire.report import hello
from .loop import Loop
from .sensor import Sensor

_ASK_HELLO = const(0x3F)  # ?
_ASK_SAMPLES = const(0x72)  # r
_RETRY_MS = const(2000)
_STREAM_MS = const(10000)  # how long one request for samples lasts


class _Switch(Exception):
    """Between recognising and streaming."""


class Wearable:
    def __init__(self, settings: dict) -> None:
        self.settings = settings
        self._stream_ms = 0
        self.console = Console()
        self.recogniser: Recogniser | None = None
        self.sensor: Sensor | None = None
        self.model_fault: tuple[str, str] | None = None
        self.journal = self.watchdog = None
        if settings.get("watchdog"):
            from .watchdog import Watchdog

            self.watchdog = Watchdog()
        self._sleep = machine.lightsleep if settings.get("light_sleep") else sleep_ms

    def run(self) -> None:
        try:
            self.recogniser = recogniser = self._load_model()
            while True:
                try:
                    self._stream() if self._stream_ms else self._recognise(recogniser)
                except _Switch:
                    self._close_journal()
        except KeyboardInterrupt:
            if self.watchdog:
                self.watchdog.stand_down()
            self._close_journal()
            raise

    def _recognise(self, recogniser: Recogniser) -> None:
        if self.settings.get("log"):
            from .journal import Journal

            self.journal = Journal(FOLDER, recogniser.names)
        self.sensor = _Sensor(self, recogniser.model.channels == 6)
        _Loop(self, recogniser).run(self.sensor)

    def _stream(self) -> None:
        from ..wire.stream import stream

        self.sensor = _Sensor(self, None)
        stream(self.sensor)

    def _close_journal(self) -> None:
        journal, self.journal = self.journal, None
        try:
            if journal:
                journal.flush()
        except OSError:
            pass  # already reported, each minute

    def _load_model(self) -> Recogniser:
        while True:
            gc.collect()
            try:
                recogniser = Recogniser(MODEL)
            except ModelError as error:
                self.model_fault = ("model", "%s; deploy again" % error)
                self.announce()
                self.sleep(_RETRY_MS)
            else:
                self.model_fault = None
                return recogniser

    def sleep(self, ms: int) -> None:
        """Every wait comes through here, so this is where the host and the watchdog are served."""
        if self.watchdog:
            self.watchdog.feed()
        streaming = bool(self._stream_ms)
        self._stream_ms = max(self._stream_ms - ms, 0)
        while command := self.console.command():
            if command == _ASK_HELLO:
                self._stream_ms = 0
                self.announce()
            elif command == _ASK_SAMPLES and self.recogniser:
                self._stream_ms = _STREAM_MS
        if streaming != bool(self._stream_ms):
            raise _Switch
        # Light sleep may return early, and on an ESP32 would never return from a sleep of 0.
        start = ticks_ms()
        while (left := ms - ticks_diff(ticks_ms(), start)) > 0:
            self._sleep(left)

    def announce(self) -> None:
        sensor = self.sensor
        fault = sensor.fault if sensor else self.model_fault
        if fault:
            self.console.send("error", code=fault[0], message=fault[1])
        rotation = self.settings.get("rotation")
        hello(self.console, self.recogniser, imu=sensor and sensor.chip, rotation=rotation and list(rotation))


class _Sensor(Sensor):
    def __init__(self, wearable: Wearable, gyroscope: "bool | None") -> None:
        Sensor.__init__(self, wearable.settings, gyroscope)
        self._wearable = wearable

    def sleep(self, ms: int) -> None:
        self._wearable.sleep(ms)

    def announce(self) -> None:
        self._wearable.announce()


class _Loop(Loop):
    def __init__(self, wearable: Wearable, recogniser: Recogniser) -> None:
        Loop.__init__(self, recogniser, wearable.console)
        self._journal = wearable.journal

    def publish(self, window: int, line: bytearray) -> None:
        Loop.publish(self, window, line)
        if self._journal:
            try:
                self._journal.add(window, self.recogniser.results[ACTIVITY])
            except OSError as error:
                self.link.send("error", code="log", message="cannot write the activity log: error %s" % error.errno)
