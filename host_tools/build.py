"""Compiles the firmware to .mpy files with mpy-cross."""

import subprocess
import tempfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import mpy_cross

from viperhar.trainer.errors import ViperharError

PACKAGE = "viperhar"  # the name of the `firmware` folder on a board


def sources() -> dict[str, Path]:
    """Every firmware module, by its path inside the package without the extension."""
    spec = find_spec("viperhar.firmware")  # found but never imported: CPython cannot run it
    assert spec is not None
    assert spec.origin is not None
    root = Path(spec.origin).parent
    return {path.relative_to(root).with_suffix("").as_posix(): path for path in sorted(root.rglob("*.py"))}


def compile_file(source: Path, arch: str) -> bytes:
    """Returns the .mpy file for one source file; `arch` is mpy-cross's name for the CPU."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "module.mpy")
        arguments = [f"-march={arch}", "-s", source.name, "-o", str(output), str(source)]
        process = mpy_cross.run(*arguments, stderr=subprocess.PIPE, text=True)
        _, complaint = process.communicate()
        if process.returncode:
            raise ViperharError(f"mpy-cross cannot compile {source} for {arch}: {' '.join(complaint.split())}")
        return output.read_bytes()


@cache
def firmware(arch: str) -> dict[str, bytes]:
    """The whole compiled firmware, by path relative to a folder on `sys.path`."""
    return {f"{PACKAGE}/{name}.mpy": compile_file(path, arch) for name, path in sources().items()}
