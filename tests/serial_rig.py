"""Boards behind real serial ports."""

import subprocess
import sys
import threading
from contextlib import contextmanager

from viperhar.host_tools.simulation.boards import UnixBoard
from viperhar.host_tools.simulation.port import Port


@contextmanager
def emulating(*arguments):
    """Runs the real `viperhar emulate`, and yields its port."""
    command = [sys.executable, "-m", "viperhar", "emulate", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip(), process
        finally:
            process.terminate()


@contextmanager
def serving(board):
    """Yields the name of a port with `board` behind it."""
    stop = threading.Event()
    with Port() as port:

        def serve():
            while not stop.is_set():
                port.serve(board)

        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield port.name
        finally:
            stop.set()
            thread.join()


@contextmanager
def unix_board(folder, samples, speed=20):
    """The flash is `folder / "flash"`, where the test can see it."""
    board = UnixBoard(samples, speed, folder)
    try:
        with serving(board) as port:
            yield port
    finally:
        board.power_off()
