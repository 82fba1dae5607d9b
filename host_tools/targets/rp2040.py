"""Runs a script on the emulated Pico."""

from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath

from littlefs import LittleFS, LittleFSError
from rp2040py.memory_map import FLASH_START_ADDRESS

from ...trainer.errors import ViperharError
from .. import targets
from .pico import Pico, why_unavailable

__all__ = ["ARCH", "run", "start", "why_unavailable"]

ARCH = "armv6m"

# The files go into a littlefs volume of their own in the top 12 MiB of the emulator's flash. That needs no
# slow copy over serial, suits any image whatever its own layout, and has room for five hours of samples.
_START = 4 << 20
_BLOCK = 4096
_BLOCKS = (12 << 20) // _BLOCK
_MOUNT = f"""
import os, uctypes, vfs
class Volume:
    def readblocks(self, block, buffer, offset=0):
        buffer[:] = uctypes.bytearray_at({FLASH_START_ADDRESS + _START} + block * {_BLOCK} + offset, len(buffer))
    def ioctl(self, request, argument):
        return {{4: {_BLOCKS}, 5: {_BLOCK}}}.get(request, 0)
vfs.mount(vfs.VfsLfs2(Volume(), readsize=256), "/job", readonly=True)
os.chdir("/job")
"""
_SILENCE_SECONDS = 30  # A script may be silent for this much emulated time.
_RAW_REPL, _END = b"\x01", b"\x04"


def run(script: str, files: Mapping[str, bytes]) -> Iterator[str]:
    """Yields the lines that `script` prints, run in a folder that holds only `files`."""
    pico = Pico()
    pico.boot()
    return start(pico, script, files)


def start(pico: Pico, script: str, files: Mapping[str, bytes]) -> Iterator[str]:
    """Does what `run` does, on a Pico that has already booted."""
    volume = _volume({**files, "job.py": script.encode()})
    pico.mcu.flash[_START : _START + len(volume)] = volume
    pico.to_board += _RAW_REPL + (_MOUNT + "import job").encode() + _END
    _read_until(pico, b">OK")
    while not (line := _read_until(pico, b"\n", _END)).endswith(_END):
        yield line.decode().rstrip("\r\n")
    if traceback := _read_until(pico, _END)[:-1].decode().strip():
        cause = targets.cause_of(traceback.splitlines())
        raise ViperharError(f"the firmware failed on the emulated RP2040: {cause}")


def _volume(files: Mapping[str, bytes]) -> bytes:
    volume = LittleFS(
        block_size=_BLOCK, block_count=_BLOCKS, prog_size=1, read_size=1, cache_size=256, disk_version=0x20000
    )
    try:
        for name, content in files.items():
            if "/" in name:
                volume.makedirs(str(PurePosixPath(name).parent), exist_ok=True)
            with volume.open(name, "wb") as file:
                file.write(content)
    except (LittleFSError, OSError) as error:
        raise ViperharError("too much data for the emulated RP2040's flash; use --on unix") from error
    return bytes(volume.context.buffer)


def _read_until(pico: Pico, *endings: bytes) -> bytes:
    received = pico.from_board
    if not pico.run_until(lambda: any(ending in received for ending in endings), _SILENCE_SECONDS):
        raise ViperharError("the emulated RP2040 stopped answering")
    size = min(received.index(ending) + len(ending) for ending in endings if ending in received)
    text = bytes(received[:size])
    del received[:size]
    return text
