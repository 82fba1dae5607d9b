"""The program of a worn board: sensor in, activities out, through every fault, until Ctrl-C."""

import gc
from time import sleep_ms

import machine
from micropython import const

from .console import Console
from .loop import Loop
from .reader import ModelError
from .recogniser import Recogniser
from .report import hello
from .sensor import Sensor

_ASK_HELLO = const(0x3F)  # ?
_RETRY_MS = const(2000)


class Wearable:
    def __init__(self, folder: str, settings: dict) -> None:
        self.folder, self.settings = folder, settings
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
            if self.settings.get("log"):
                from .journal import Journal

                self.journal = Journal(self.folder, recogniser.names)
            self.sensor = _Sensor(self, recogniser.model.channels == 6)
            _Loop(self, recogniser).run(self.sensor)
        except KeyboardInterrupt:
            if self.watchdog:
                self.watchdog.stand_down()
            if self.journal:
                self.journal.flush()
            raise

    def _load_model(self) -> Recogniser:
        while True:
            gc.collect()
            try:
                recogniser = Recogniser(self.folder + "/model.vhm")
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
        command = self.console.command()
        while command:
            if command == _ASK_HELLO:
                self.announce()
            command = self.console.command()
        self._sleep(ms)

    def announce(self) -> None:
        sensor = self.sensor
        fault = sensor.fault if sensor else self.model_fault
        if fault:
            self.console.send("error", code=fault[0], message=fault[1])
        hello(self.console, self.recogniser, imu=sensor and sensor.chip)


class _Sensor(Sensor):
    def __init__(self, wearable: Wearable, gyroscope: bool) -> None:
        settings = wearable.settings
        Sensor.__init__(self, (settings["bus"], settings["sda"], settings["scl"]), gyroscope)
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
                self._journal.add(window, self.recogniser.activity)
            except OSError as error:
                self.link.send("error", code="log", message="cannot write the activity log: error %s" % error.errno)
