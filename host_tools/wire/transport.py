"""Runs scripts on a board and copies files to it, with the real mpremote or ampy."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...trainer.errors import ViperharError
from ..targets import build
from ..targets.unix import write_files
from . import ports

TOOLS = ("mpremote", "ampy")
_REPLY = "viperhar:"
_PATIENCE_SECONDS = 90
_SLOWEST_BYTES_PER_SECOND = 100


class Transport:
    """Each call interrupts the board's program; `restart` starts it again."""

    def __init__(self, port: str | None, via: str = "mpremote") -> None:
        self.port, self.via = ports.find(port), via
        with ports.opened(self.port):  # its errors name their remedies, unlike the tools'
            pass

    def call(self, code: str, *modules: str, replies: int | None = None, size: int = 0) -> list[dict[str, Any]]:
        """Runs `code` after firmware/deploy/install.py and `modules`, and returns what it passed to `reply`.

        `replies` is how many of those there must be, and `size` roughly how many bytes will come back.
        """
        script = "\n".join([*(build.sources()[name].read_text("utf-8") for name in ("deploy/install", *modules)), code])
        lines = self._tool({"script.py": script.encode()}, "run", "script.py", size=size).splitlines()
        with suppress(ValueError):
            answers = [json.loads(line.removeprefix(_REPLY)) for line in lines if line.startswith(_REPLY)]
            if replies in (None, len(answers)):
                return answers
        raise ViperharError(f"the answer from {self.port} was garbled; check the cable and try again")

    def put(self, content: bytes, path: str) -> None:
        words = ("cp", "file", f":/{path}") if self.via == "mpremote" else ("put", "file", f"/{path}")
        self._tool({"file": content}, *words, size=len(content))

    def restart(self) -> None:
        script = b"import machine, time\ntime.sleep_ms(300)\nmachine.reset()"
        no_waiting = "--no-follow" if self.via == "mpremote" else "--no-output"
        self._tool({"script.py": script}, "run", no_waiting, "script.py")

    def _tool(self, files: Mapping[str, bytes], *words: str, size: int = 0) -> str:
        tool = ("mpremote", "connect") if self.via == "mpremote" else ("ampy.cli", "--port")
        port = str(Path(self.port).absolute()) if Path(self.port).exists() else self.port
        remedy = "check that the board runs MicroPython (docs/boards.md), unplug it and try again"
        with tempfile.TemporaryDirectory() as folder:
            write_files(Path(folder), files)
            try:
                result = subprocess.run(
                    [sys.executable, "-m", *tool, port, *words],
                    cwd=folder,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                    timeout=_PATIENCE_SECONDS + size / _SLOWEST_BYTES_PER_SECOND,
                    check=False,
                )
            except subprocess.TimeoutExpired as error:
                raise ViperharError(f"the board on {self.port} does not answer {self.via}; {remedy}") from error
        output = result.stdout.decode(errors="replace")
        if result.returncode:
            cause = output.strip().splitlines()[-1][-200:] if output.strip() else "no reason given"
            raise ViperharError(f"{self.via} failed on {self.port} ({cause}); {remedy}")
        return output
