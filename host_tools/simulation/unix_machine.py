"""A fake `machine` module: pins, a watchdog that never fires, and an I2C bus with one simulated chip on it."""

import sys
from errno import EIO, ETIMEDOUT

from .chip import Chip
from .unix_time import Time

_BYTE_US = 23  # A byte takes nine clocks at 400 kHz.
_OVERHEAD_BYTES = 3  # A transfer also sends the address twice, and the register.
_TIMEOUT_US = 50_000
_CPU_HZ = 160_000_000


class Bus:
    """A `machine.I2C`. Set `chip` to None to unplug it, and `held` to the clocks for which it holds SDA low."""

    def __init__(self, time: Time, chip: "Chip | None") -> None:
        self.time, self.chip = time, chip
        self.held = 0
        self._register = 0  # A plain read starts where the last plain write pointed.

    def scan(self) -> "list[int]":
        return [self.chip.address] if self.chip and not self.held else []

    def readfrom_mem(self, address: int, register: int, count: int, *, addrsize: int = 8) -> bytes:
        return self._transfer(address, count).read(register, count)

    def readfrom_mem_into(
        self, address: int, register: int, buffer: "bytearray | memoryview", *, addrsize: int = 8
    ) -> None:
        buffer[:] = self.readfrom_mem(address, register, len(buffer))

    def writeto_mem(self, address: int, register: int, data: bytes, *, addrsize: int = 8) -> None:
        chip = self._transfer(address, len(data))
        for offset, value in enumerate(data):
            if chip.seconds() >= chip.deaf_until:
                chip.write(register + offset, value)
        chip.catch_up()

    def readfrom(self, address: int, count: int, stop: bool = True) -> bytes:
        return self.readfrom_mem(address, self._register, count)

    def readfrom_into(self, address: int, buffer: "bytearray | memoryview", stop: bool = True) -> None:
        self.readfrom_mem_into(address, self._register, buffer)

    def writeto(self, address: int, data: bytes, stop: bool = True) -> int:
        if data:
            self._register = data[0]
        self.writeto_mem(address, self._register, data[1:])
        return len(data)

    def _transfer(self, address: int, size: int) -> Chip:
        """Lets the time of a transfer pass, and returns the chip that answers."""
        if self.held:
            self.time.us += _TIMEOUT_US
            raise OSError(ETIMEDOUT)
        if self.chip is None or address != self.chip.address:
            raise OSError(EIO)
        self.time.us += _BYTE_US * (size + _OVERHEAD_BYTES)
        self.chip.catch_up()
        return self.chip


class WDT:
    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        pass

    def feed(self) -> None:
        pass


def members(time: Time, bus: Bus) -> dict:
    class Pin:
        IN, OUT, OPEN_DRAIN = 0, 1, 2
        PULL_UP, PULL_DOWN = 1, 2
        IRQ_FALLING, IRQ_RISING = 4, 8

        def __init__(self, id: "int | str", mode: int = -1, pull: "int | None" = -1, **options: int) -> None:
            self._level = 0
            self.init(mode, pull, **options)

        def init(self, mode: int = -1, pull: "int | None" = -1, **options: int) -> None:
            self._mode = mode
            self._level = options.get("value", 1 if pull == Pin.PULL_UP else self._level)

        def value(self, level: object = None) -> "int | None":
            if level is None:
                return self._level
            self._level = int(bool(level))
            # Pulling an open-drain line low counts as one clock towards freeing a stuck bus.
            if bus.held and not level and self._mode == Pin.OPEN_DRAIN:
                bus.held -= 1
            return None

        __call__ = value

        def on(self) -> None:
            self.value(1)

        def off(self) -> None:
            self.value(0)

        def toggle(self) -> None:
            self.value(not self._level)

        def irq(self, handler: object = None, trigger: int = IRQ_FALLING | IRQ_RISING, hard: bool = False) -> None:
            """Nothing outside drives a simulated pin, so the handler is never called."""

    return {
        "Pin": Pin,
        "WDT": WDT,
        "I2C": lambda *_, **__: bus,
        "SoftI2C": lambda *_, **__: bus,
        "freq": lambda hertz=None: _CPU_HZ if hertz is None else None,
        "idle": lambda: time.sleep_ms(1),
        "lightsleep": time.sleep_ms,
        "reset": sys.exit,
        "unique_id": lambda: b"viperhar",
    }
