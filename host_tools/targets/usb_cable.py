"""The USB cable of an emulated Pico, with a computer at its other end that behaves as a real one does."""

from rp2040py.device.base_device import BaseDevice
from rp2040py.peripherals import usb


class UsbCable:
    def __init__(self, device: BaseDevice) -> None:
        self.to_board, self.from_board = bytearray(), bytearray()
        self.connected = False
        self._clock, self._usb = device.mcu.clock, device.mcu.usb_ctrl
        self._receiving: tuple[int, int] | None = None
        self._pulled_at: float | None = None
        self._stalled: list[tuple[int, int]] = []
        device.cdc.on_serial_data = self.from_board.extend
        device.cdc.on_device_connected = lambda: setattr(self, "connected", True)
        controller = self._usb
        self._answer_control, controller.on_endpoint_read = controller.on_endpoint_read, self._on_ready_to_receive
        self._read, controller.read_uint32 = controller.read_uint32, self._on_read
        self._write, controller.write_uint32 = controller.write_uint32, self._on_write
        self._transfer, controller.dpram_updated = controller.dpram_updated, self._on_transfer

    def deliver(self) -> None:
        """Hands the board a packet of `to_board`, if it is ready for one."""
        if self.connected and self._receiving and self.to_board and self._pulled_at is None:
            endpoint, size = self._receiving
            self._receiving = None
            self._usb.endpoint_read_done(endpoint, self.to_board[:size])
            del self.to_board[:size]

    def reset(self) -> None:
        self.connected, self._receiving = False, None
        self.to_board.clear()

    def pull(self) -> None:
        """Unplugs a board with a battery. It cannot sense that, and takes it for a computer that has gone to sleep."""
        self._pulled_at = self._clock.nanos
        self._signal(usb.SIE_SUSPENDED)

    def plug_in(self) -> None:
        """Plugs it in again, which to the board is that computer waking with the port still open."""
        self._pulled_at = None
        self._signal(usb.SIE_RESUME)
        while self._stalled:
            self._transfer(*self._stalled.pop(0))

    def _signal(self, bit: int) -> None:
        self._usb._sie_status |= bit
        self._usb._sie_status_updated()

    def _on_read(self, offset: int) -> int:
        if offset == usb.SOF_RD:  # A real host starts a frame every millisecond, which rp2040py does not count.
            return int((self._clock.nanos if self._pulled_at is None else self._pulled_at) / 1e6) & 0x7FF
        return self._read(offset)

    def _on_write(self, offset: int, value: int) -> None:
        if offset == usb.SIE_STATUS:  # The USB stack clears this bit as soon as it sees it.
            self._usb._sie_status &= ~(self._usb.raw_write_value & usb.SIE_SUSPENDED)
        self._write(offset, value)

    def _on_transfer(self, offset: int, value: int) -> None:
        if self._pulled_at is None:
            self._transfer(offset, value)
        elif value & usb.USB_BUF_CTRL_AVAILABLE:
            self._stalled.append((offset, value))

    def _on_ready_to_receive(self, endpoint: int, size: int) -> None:
        # A real host sends nothing until it has data. rp2040py's sends an endless run of empty packets,
        # whose interrupts would be counted among the firmware's cycles.
        if endpoint == 0 and self._answer_control:
            self._answer_control(endpoint, size)
        else:
            self._receiving = (endpoint, size)
