"""An emulated Raspberry Pi Pico: real MicroPython on rp2040py, with its USB serial port as two buffers."""

from collections.abc import Callable

from rp2040py.boards import BoardSpec
from rp2040py.device.base_device import BaseDevice
from rp2040py.execute_batch import execute_batch
from rp2040py.memory_map import FLASH_START_ADDRESS

from ...trainer.errors import ViperharError
from ...trainer.files import uf2_path
from .usb_cable import UsbCable

_SLICE_NANOS = 20e6
_BOOT_SECONDS = 10  # This is emulated time, of which MicroPython needs less than a second.


def why_unavailable() -> str | None:
    if uf2_path().is_file():
        return None
    return f"no MicroPython image at {uf2_path()}; run `viperhar download rp2040` or set VIPERHAR_UF2"


class Pico:
    """Runs only inside `run`, on the caller's thread."""

    def __init__(self) -> None:
        if reason := why_unavailable():
            raise ViperharError(reason)
        try:
            device = BaseDevice(board=BoardSpec(image=uf2_path()))
        except ValueError as error:
            raise self._bad_image() from error
        self.mcu = device.mcu
        self.cable = UsbCable(device)
        self.to_board, self.from_board = self.cable.to_board, self.cable.from_board
        self._simulator = device.simulator
        self._reset_chip = self.mcu.watchdog.on_watchdog_trigger
        self.mcu.watchdog.on_watchdog_trigger = self._on_reset
        self.mcu.core.pc = FLASH_START_ADDRESS
        self.mcu.on_break = self._on_break
        self._slice = self.mcu.clock.create_alarm(self._simulator.stop)

    @property
    def seconds(self) -> float:
        """Returns the emulated time since power-up."""
        return self.mcu.clock.nanos / 1e9

    def boot(self) -> None:
        """Runs until the serial port is up."""
        if not self.run_until(lambda: self.cable.connected, _BOOT_SECONDS):
            raise self._bad_image()

    def run(self) -> None:
        """Runs for a few milliseconds of the host's time, and at most `_SLICE_NANOS` of its own."""
        self.cable.deliver()
        self._simulator.stopped = False
        # A sleeping CPU skips ahead to the next alarm, which could otherwise be seconds away.
        self._slice.schedule(_SLICE_NANOS)
        execute_batch(self._simulator, 1)

    def run_until(self, done: Callable[[], object], seconds: float) -> bool:
        """Runs until `done()` or for `seconds` of emulated time, and tells whether it was the first."""
        deadline = self.seconds + seconds
        while not done():
            if self.seconds > deadline:
                return False
            self.run()
        return True

    def _on_break(self, code: int) -> None:
        raise ViperharError("the emulated RP2040 hit a breakpoint or a hard fault")

    def _on_reset(self) -> None:
        self.cable.reset()
        self._reset_chip()

    @staticmethod
    def _bad_image() -> ViperharError:
        return ViperharError(f"{uf2_path()} is not a MicroPython image for the RP2040; run `viperhar download rp2040`")
