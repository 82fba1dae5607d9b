"""Runs a script on unix MicroPython."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from importlib.util import find_spec
from pathlib import Path

from ...trainer.errors import ViperharError
from .. import targets

ARCH = "x64"
COMMAND = (sys.executable, "-c", "import sys, micropython_unix; sys.exit(micropython_unix.main())")


def why_unavailable() -> str | None:
    if find_spec("micropython_unix"):
        return None
    return "unix MicroPython runs viper code on x86-64 Linux only; use --on rp2040 or --on host"


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def run(script: str, files: Mapping[str, bytes], heap: str = "2M") -> Iterator[str]:
    """Yields the lines that `script` prints, run in a folder that holds only `files`."""
    if reason := why_unavailable():
        raise ViperharError(reason)
    with tempfile.TemporaryDirectory() as folder:
        write_files(Path(folder), {**files, "job.py": script.encode()})
        command = [*COMMAND, "-X", f"heapsize={heap}", "job.py"]
        with subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        ) as process:
            assert process.stdout is not None
            cause = ""
            try:
                lines = (line.decode(errors="replace").rstrip("\r\n") for line in process.stdout)
                for line in lines:
                    if line.startswith("Traceback"):
                        cause = targets.cause_of(list(lines))
                    else:
                        yield line
                process.wait()
            finally:
                process.kill()
        if process.returncode:
            cause = cause or f"exit status {process.returncode}"
            raise ViperharError(f"the firmware failed on unix MicroPython: {cause}")
