"""A pseudo-terminal that looks like a board's serial port."""

import os
from contextlib import suppress
from typing import Self

from ...trainer.errors import ViperharError
from .boards import Board


class Port:
    def __init__(self) -> None:
        if os.name != "posix":
            raise ViperharError("emulating a serial port needs Linux or macOS; on Windows, use WSL")
        import tty

        # The far end stays open here too, so that programs can come and go.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self.name = os.ttyname(self._far)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self._near)
        os.close(self._far)

    def serve(self, board: Board) -> None:
        """Carries bytes both ways for a moment. As with a real board, what nobody reads is lost."""
        received = b""
        with suppress(BlockingIOError):
            received = os.read(self._near, 4096)
        if written := board.exchange(received):
            with suppress(BlockingIOError):
                os.write(self._near, written)
