"""The deployed IMU driver, its recovery from faults and the recogniser, for a program of your own (docs/python.md)."""

from time import sleep_ms

from . import settings
from .feed import Recogniser
from .sampling.sampler import Sampler


class Wearable(Recogniser):
    """Loop over it, with `for` or `async for`. It yields itself for each window, and when the IMU fails or returns."""

    def __init__(self) -> None:
        Recogniser.__init__(self)
        self.window = -1
        self.fault: str | None = None
        gyroscope = any(stage.channels == 6 for stage in self._detectors + [self._pipeline])
        self._sampler = Sampler(settings.load(), gyroscope, self._pipeline.hop)

    def poll(self) -> int:
        """For a main loop of your own: returns 0 if there is news, and otherwise the milliseconds to wait at most."""
        sampler = self._sampler
        while True:
            wait = sampler.poll()
            fault = sampler.fault and sampler.fault[1]
            if wait and fault != self.fault:
                self.fault, self.activity, self.raw, self.confidence = fault, "unknown", "unknown", 0
                self.detections = ()
                return 0
            if wait:
                return wait
            if sampler.lost:
                sampler.lost = 0
                self._pipeline.restart()
            self._first = sampler.end - 64
            if self._step():
                self.window, self.fault = (sampler.end >> 6) - 2, None
                return 0

    def __iter__(self) -> "Wearable":
        return self

    def __next__(self) -> "Wearable":
        while wait := self.poll():
            sleep_ms(wait)
        return self

    def __aiter__(self) -> "Wearable":
        return self

    async def __anext__(self) -> "Wearable":
        import asyncio

        while wait := self.poll():
            await asyncio.sleep_ms(wait)
        return self
