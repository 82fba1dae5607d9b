"""Where downloads live, and writing files without ever leaving half of one."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from .errors import ViperharError


def _cache() -> Path:
    return Path.home() / ".cache" / "viperhar"


def data_folder() -> Path:
    return Path(os.environ.get("VIPERHAR_DATA") or _cache())


def uf2_path() -> Path:
    return Path(os.environ.get("VIPERHAR_UF2") or _cache() / "rp2040.uf2")


def check_writable(path: Path, *inputs: str | Path | None) -> None:
    """Fails now, rather than after minutes of work, if `path` cannot be written or is one of `inputs`."""
    if any(source and Path(source).resolve() == path.resolve() for source in inputs):
        raise ViperharError(f"{path} is one of the files being read; give the output another name")
    if path.is_dir():
        raise ViperharError(f"cannot write {path}: it is a folder; give a file name")
    if not path.parent.is_dir():
        raise ViperharError(f"cannot write {path}: there is no folder {path.parent}; create it first")
    if not os.access(path.parent, os.W_OK):
        raise ViperharError(f"cannot write {path}: permission denied; choose another folder")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Yields a file that takes the place of `path` once the block has succeeded, and vanishes otherwise."""
    check_writable(path)
    path = path.resolve()
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
