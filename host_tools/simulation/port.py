"""A pseudo-terminal that looks like a board's serial port."""

import os
import select
from contextlib import suppress
from typing import Self

from ...trainer.errors import ViperharError
from .boards import SimulatedBoard

_PATIENCE_SECONDS = 1


class Port:
    def __init__(self) -> None:
        if os.name != "posix":
            raise ViperharError("emulating a serial port needs Linux or macOS; on Windows, use WSL")
        import tty

        # The far end stays open here too, so that programs can come and go.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self._is_read = True
        self.name = os.ttyname(self._far)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self._near)
        os.close(self._far)

    def serve(self, board: SimulatedBoard) -> None:
        """Carries bytes both ways for a moment. A slow reader holds the board up; what nobody reads is lost."""
        received = b""
        with suppress(BlockingIOError):
            received = os.read(self._near, 4096)
        written = board.exchange(received)
        while written:
            self._is_read = bool(select.select([], [self._near], [], _PATIENCE_SECONDS * self._is_read)[1])
            if not self._is_read:
                return
            with suppress(BlockingIOError):
                written = written[os.write(self._near, written) :]
