"""Stand-ins for `time` and `machine` on unix MicroPython: a clock that only sleeping moves, and a bus with a chip."""

import sys
from errno import EIO, ETIMEDOUT

from .chip import Chip

_TICKS = 1 << 30  # where a board's tick counters wrap
_BYTE_US = 23


class Time:
    def __init__(self, start_ms: int = 0) -> None:
        self.us = 1000 * start_ms
        real = __import__("time")
        self.ticks_us = real.ticks_us  # the firmware's stopwatch stays real

    def seconds(self) -> float:
        return self.us / 1e6

    def ticks_ms(self) -> int:
        return self.us // 1000 % _TICKS

    def ticks_diff(self, later: int, earlier: int) -> int:
        return (later - earlier + _TICKS // 2) % _TICKS - _TICKS // 2

    def sleep(self, seconds: float) -> None:
        self.sleep_ms(int(1000 * seconds))

    def sleep_us(self, us: int) -> None:
        self.us += us

    def sleep_ms(self, ms: int) -> None:
        self.us += 1000 * ms


class Bus:
    """Set `chip` to None to unplug it, and `held` to the number of clocks for which it holds SDA low."""

    def __init__(self, time: Time, chip: "Chip | None") -> None:
        self.time, self.chip = time, chip
        self.held = 0

    def _select(self, address: int, size: int) -> Chip:
        if self.held:
            self.time.us += 50000
            raise OSError(ETIMEDOUT)
        if self.chip is None or address != self.chip.address:
            raise OSError(EIO)
        self.time.us += _BYTE_US * (size + 3)
        self.chip.catch_up()
        return self.chip

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        return self._select(address, count).read(register, count)

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        buffer[:] = self.readfrom_mem(address, register, len(buffer))

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        chip = self._select(address, len(data))
        for offset, value in enumerate(data):
            chip.write(register + offset, value)
        chip.catch_up()


def install(time: Time, bus: Bus) -> None:
    """From now on, importing `time` or `machine` gives the stand-ins."""

    class Pin:
        OUT = OPEN_DRAIN = PULL_UP = 1

        def __init__(self, number: int, *mode: int, value: int = 0) -> None:
            pass

        def value(self, level: int) -> None:
            if bus.held and not level:
                bus.held -= 1

    class WDT:
        def __init__(self, timeout: int) -> None:
            pass

        def feed(self) -> None:
            pass

    machine = {"Pin": Pin, "WDT": WDT, "I2C": lambda *_, **__: bus, "lightsleep": time.sleep_ms, "reset": sys.exit}
    sys.modules.update({"time": time, "machine": type("machine", (), machine)})  # type: ignore
