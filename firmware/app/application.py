"""The program of a worn board: sensor in, activities out, through every fault, until Ctrl-C.

It is always in one state: `_load`, `_recognise`, or streaming for a host (requests.py). A state is a method that works
and rests in turn, and returns once `state` has been set to another.
"""

import gc
from time import ticks_diff, ticks_us

from micropython import const

from .. import import_and_unload
from ..inference.activities import ActivityRecogniser
from ..inference.binary import ModelError
from ..sampling.sampler import Sampler
from ..serial.console import Console
from ..serial.window_line import AWAKE, WindowLine
from .storage import Storage

_RETRY_MS = const(2000)


class Application:
    recogniser: ActivityRecogniser
    sampler: Sampler
    storage: Storage

    def __init__(self, settings: dict) -> None:
        self.settings = settings
        self.console = Console()
        self.state = self._load
        self.model_fault: str | None = "the model is not loaded yet"
        self.clock: tuple | None = None  # the host's time and zone, and our ticks then
        self._requests = self._watchdog = self.watch = None
        self._listen = self.console.listen
        self._woke, self._awake_us = ticks_us(), 0
        if settings.get("light_sleep"):
            self._listen = import_and_unload("app.light_sleep").LightSleep(self.console).listen
        if settings.get("watchdog"):
            self._watchdog = import_and_unload("app.watchdog").Watchdog()

    def run(self) -> None:
        try:
            while True:
                self.state()
        except KeyboardInterrupt:
            if self._watchdog:
                self._watchdog.stand_down()
            if not self.model_fault:
                self.storage.close()
            raise

    def rest(self, ms: int) -> None:
        """Every wait comes through here, so this is where the host and the watchdog are served."""
        if self._watchdog:
            self._watchdog.feed()
        self._awake_us += ticks_diff(ticks_us(), self._woke)
        heard = self._listen(ms)
        self._woke = ticks_us()
        if heard:
            self.serve(heard)

    def _load(self) -> None:
        gc.collect()
        try:
            self.recogniser = ActivityRecogniser(self.settings["model"])
            if paths := self.settings.get("events"):
                self.watch = import_and_unload("app.detector_runner").DetectorRunner(self, paths)
        except ModelError as error:
            self.model_fault = "%s; deploy again" % error
            self.announce()
            self.rest(_RETRY_MS)
        else:
            self.start_recognising()
            self.model_fault = None

    def start_recognising(self) -> None:
        recogniser, settings, watch = self.recogniser, self.settings, self.watch
        recogniser.restart()
        gyroscope = recogniser.channels == 6 or (None if settings.get("tape", {}).get("gyroscope") else False)
        self.sampler = (watch.sampler if watch else Sampler)(settings, gyroscope, recogniser.hop)
        self.storage = Storage(settings, recogniser, self.sampler, self.console)
        self.storage.clock, self.state = self.clock, self._recognise

    def _recognise(self) -> None:
        sampler, console, results = self.sampler, self.console, self.recogniser.results
        poll, step, fill = sampler.poll, self.recogniser.step, WindowLine(self.recogniser, worn=True).fill
        ready, write, keep = console.ready, console.write, self.storage.keep
        watch = self.watch
        while True:
            if wait := watch.look(poll()) if watch else poll():
                if sampler.changed:
                    self.announce()
                self.rest(wait)
                if self.sampler is not sampler:
                    return
                continue
            if sampler.lost:
                self.recogniser.restart()  # no window may span the gap
                console.send("gap", lost=sampler.lost)
                sampler.lost = 0
            window = (sampler.end >> 6) - 2 if step() else None
            if window is not None and ready():
                results[AWAKE] = self._awake_us
                write(fill(window))
            self._awake_us = 0
            keep(window)

    def serve(self, heard: bytes) -> None:
        if not self._requests:
            self._requests = import_and_unload("app.requests").Requests(self)
        self._requests.serve(heard)

    def announce(self) -> None:
        console, rotation = self.console, self.settings.get("rotation")
        recogniser, chip, fault = None, None, ("model", self.model_fault)
        if not self.model_fault:
            recogniser, chip, fault = self.recogniser, self.sampler.chip, self.sampler.fault
            self.sampler.changed = False
        if fault:
            console.send("error", code=fault[0], message=fault[1])
        import_and_unload("serial.hello").hello(console, recogniser, imu=chip, rotation=rotation and list(rotation))
