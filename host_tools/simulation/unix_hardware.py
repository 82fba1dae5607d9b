"""Stand-ins for a board's modules on unix MicroPython: a clock that only sleeping moves, and a bus with a chip."""

import sys
from errno import EIO, ETIMEDOUT

from .chip import Chip

_TICKS = 1 << 30  # where a board's tick counters wrap
_BYTE_US = 23


class Time:
    def __init__(self, start_ms: int = 0) -> None:
        self.us = 1000 * start_ms
        self.ticks_us = self.ticks_cpu = __import__("time").ticks_us  # the firmware's stopwatch stays real

    def seconds(self) -> float:
        return self.us / 1e6

    def ticks_ms(self) -> int:
        return self.us // 1000 % _TICKS

    def ticks_diff(self, later: int, earlier: int) -> int:
        return (later - earlier + _TICKS // 2) % _TICKS - _TICKS // 2

    def ticks_add(self, ticks: int, ms: int) -> int:
        return (ticks + ms) % _TICKS

    def wait_for_input(self, ms: int) -> bool:
        """Sleeps until the host has sent a byte, or for that long."""
        self.sleep_ms(ms)
        return False

    def wait_for_room(self, ms: int) -> bool:
        """The same until a byte can be sent."""
        return True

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

    def readfrom(self, address: int, count: int) -> bytes:
        return self.readfrom_mem(address, 0, count)

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        return self._select(address, count).read(register, count)

    def readfrom_mem_into(self, address: int, register: int, buffer: "bytearray | memoryview") -> None:
        buffer[:] = self.readfrom_mem(address, register, len(buffer))

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        chip = self._select(address, len(data))
        for offset, value in enumerate(data):
            if chip.seconds() >= chip.deaf_until:
                chip.write(register + offset, value)
        chip.catch_up()


def install(time: Time, bus: Bus) -> None:
    """From now on, importing `time`, `select` or `machine` gives the stand-ins."""

    class Pin:
        OUT = OPEN_DRAIN = PULL_UP = 1

        def __init__(self, number: int, *mode: int, **levels: int) -> None:
            pass

        def value(self, level: int) -> None:
            if bus.held and not level:
                bus.held -= 1

    class WDT:
        def __init__(self, timeout: int) -> None:
            pass

        def feed(self) -> None:
            pass

    class Poll:
        _event = 1

        def register(self, stream: object, event: int) -> None:
            self._event = event

        def ipoll(self, ms: int) -> tuple:
            ready = time.wait_for_input(ms) if self._event == 1 else time.wait_for_room(ms)
            return (True,) if ready else ()

    machine = {"Pin": Pin, "WDT": WDT, "I2C": lambda *_, **__: bus, "lightsleep": time.sleep_ms, "reset": sys.exit}
    machine["freq"] = lambda *_: 160_000_000
    stand_ins = {"machine": machine, "select": {"poll": Poll, "POLLIN": 1, "POLLOUT": 4}}
    sys.modules.update({name: type(name, (), members) for name, members in stand_ins.items()})  # type: ignore
    sys.modules["time"] = time  # type: ignore
