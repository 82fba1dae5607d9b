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
        lean = [] if arch == "x64" else ["-O3"]  # a board's tracebacks name no lines, which saves it 2 kB of RAM
        arguments = [f"-march={arch}", *lean, "-s", source.name, "-o", str(output), str(source)]
        process = mpy_cross.run(*arguments, stderr=subprocess.PIPE, text=True)
        _, complaint = process.communicate()
        if process.returncode:
            raise ViperharError(f"mpy-cross cannot compile {source} for {arch}: {' '.join(complaint.split())}")
        return output.read_bytes()


def needed(roots: Iterable[str]) -> set[str]:
    """The modules named in `roots`, the packages they are in, and all that these import."""
    known = sources()
    found: set[str] = set()
    pending = list(roots)
    while pending:
        name = pending.pop()
        if name in found or name not in known:
            continue
        found.add(name)
        folders = name.split("/")[:-1]
        pending.append("/".join([*folders, "__init__"]))
        for node in ast.walk(ast.parse(known[name].read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = folders[: len(folders) + 1 - node.level] + (node.module.split(".") if node.module else [])
                pending += ["/".join(base + tail) for tail in ([], ["__init__"], *([a.name] for a in node.names))]
            match node:
                case ast.Call(ast.Name("import_and_unload"), [ast.Constant(str(borrowed))]):
                    pending.append(borrowed.replace(".", "/"))
    return found


def _is_empty(source: Path) -> bool:
    """A package needs no `__init__` on a board, where even one that only has a docstring takes RAM."""
    return len(ast.parse(source.read_text(encoding="utf-8")).body) == 1


@cache
def firmware(arch: str, viper_only: bool = False) -> dict[str, bytes]:
    """The whole compiled firmware, by path relative to a folder on `sys.path`."""
    assembly = arch.startswith("arm") and not viper_only  # where its twin is missing, the firmware uses viper
    return {
        f"{PACKAGE}/{name}.mpy": compile_file(path, arch)
        for name, path in sources().items()
        if (assembly or not name.endswith("_thumb")) and not _is_empty(path)
    }
