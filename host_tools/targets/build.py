"""Compiles the firmware to .mpy files with mpy-cross."""

import ast
import subprocess
import tempfile
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import mpy_cross

from ...trainer.errors import ViperharError

PACKAGE = "viperhar"  # On a board, the folder `firmware` has this name.
_ASSEMBLY, _VIPER = "_thumb", "_viper"


@cache
def sources() -> dict[str, Path]:
    """Returns every firmware module, by its path inside the package without the extension."""
    spec = find_spec("viperhar.firmware")  # It is found but never imported, because CPython cannot run it.
    assert spec is not None
    assert spec.origin is not None
    root = Path(spec.origin).parent
    return {path.relative_to(root).with_suffix("").as_posix(): path for path in sorted(root.rglob("*.py"))}


def firmware(arch: str, viper_only: bool = False, modules: Iterable[str] | None = None) -> dict[str, bytes]:
    """Returns these modules, or else all of them, compiled, by path relative to a folder on `sys.path`.

    Of a kernel that is written both in assembly and in viper, only one is kept. The firmware takes whichever it finds.
    """
    use_assembly = arch.startswith("arm") and not viper_only
    in_assembly = {name.removesuffix(_ASSEMBLY) for name in sources() if name.endswith(_ASSEMBLY)}
    unused = {name + (_VIPER if use_assembly else _ASSEMBLY) for name in in_assembly}
    names = (name for name in (sources() if modules is None else modules) if name not in unused)
    return {f"{PACKAGE}/{name}.mpy": _compiled(name, arch) for name in names if not _is_empty(name)}


def compile_file(source: Path, arch: str) -> bytes:
    """Returns the .mpy file for one source file. `arch` is mpy-cross's name for the CPU."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "module.mpy")
        # With no line numbers for its tracebacks, a board saves 2 kB of RAM.
        optimisation = [] if arch == "x64" else ["-O3"]
        arguments = [f"-march={arch}", *optimisation, "-s", source.name, "-o", str(output), str(source)]
        process = mpy_cross.run(*arguments, stderr=subprocess.PIPE, text=True)
        _, complaint = process.communicate()
        if process.returncode:
            raise ViperharError(f"mpy-cross cannot compile {source} for {arch}: {' '.join(complaint.split())}")
        return output.read_bytes()


@cache
def _compiled(name: str, arch: str) -> bytes:
    return compile_file(sources()[name], arch)


@cache
def _is_empty(name: str) -> bool:
    """A package needs no `__init__` on a board, where even one that has only a docstring takes RAM."""
    return len(ast.parse(sources()[name].read_text(encoding="utf-8")).body) == 1
