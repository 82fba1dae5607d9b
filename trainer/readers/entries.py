"""Files to read, wherever they lie: on their own, in a folder, in a zip, gzipped, or as Edge Impulse's JSON."""

import gzip
import io
import json
import os
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

import pandas as pd

from ..errors import ViperharError

MAX_BYTES = 8 << 30
MAX_FILES = 10_000
_MAX_JSON_BYTES = 64 << 20
_SUFFIXES = (".csv", ".tsv", ".txt", ".log", ".dat", ".json")


@dataclass(frozen=True)
class Entry:
    name: str  # for messages
    parts: tuple[str, ...]  # its folders and file name, below what the user named
    open: Callable[[], IO[bytes]]

    @property
    def stem(self) -> str:
        return PurePosixPath(self.parts[-1].removesuffix(".gz")).stem


def find(path: Path) -> list[Entry]:
    if not path.is_dir():
        return _of_file(path, (path.name,))
    entries = []
    for folder, subfolders, names in os.walk(path):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        for file in (Path(folder, name) for name in sorted(names)):
            parts = file.relative_to(path).parts
            if _wanted(parts) or file.suffix.lower() == ".zip":
                entries += _of_file(file, parts)
            _check_count(path, len(entries))
    return entries


def _wanted(parts: tuple[str, ...]) -> bool:
    hidden = any(part.startswith(".") or part in ("__MACOSX", "meta") for part in parts)
    return not hidden and parts[-1].lower().removesuffix(".gz").endswith(_SUFFIXES)


def _of_file(path: Path, parts: tuple[str, ...]) -> list[Entry]:
    if not path.is_file():
        raise ViperharError(f"{path} is not a regular file; save it to one first")
    _check_size(str(path), path.stat().st_size)
    with path.open("rb") as file:
        zipped = file.read(4) == b"PK\x03\x04"
    if not zipped:
        return [_entry(str(path), parts, lambda: path.open("rb"))]
    try:
        with zipfile.ZipFile(path) as archive:
            members = sorted(archive.infolist(), key=lambda member: member.filename)
    except zipfile.BadZipFile as error:
        raise ViperharError(f"{path} is a damaged zip file; export it again") from error
    if any(member.filename == "[Content_Types].xml" for member in members):
        raise ViperharError(f"{path} is a spreadsheet; save it as CSV")
    if any(member.flag_bits & 1 for member in members):
        raise ViperharError(f"{path} is encrypted; unpack it first")
    _check_count(path, len(members))
    _check_size(str(path), sum(member.file_size for member in members))
    return [
        _entry(f"{path}/{member.filename}", (*parts[:-1], path.stem, *inner), partial(_member, path, member))
        for member in members
        if (inner := PurePosixPath(member.filename).parts) and not member.is_dir() and _wanted(inner)
    ]


def _member(path: Path, member: zipfile.ZipInfo) -> IO[bytes]:
    with zipfile.ZipFile(path) as archive:
        return archive.open(member)  # which keeps the file open for itself


def _entry(name: str, parts: tuple[str, ...], raw: Callable[[], IO[bytes]]) -> Entry:
    if name.lower().endswith(".gz"):
        return Entry(name, parts, lambda: gzip.open(raw()))  # type: ignore
    if name.lower().endswith(".json"):
        return Entry(name, parts, lambda: _edge_impulse(name, raw))
    return Entry(name, parts, raw)


def _edge_impulse(name: str, raw: Callable[[], IO[bytes]]) -> IO[bytes]:
    """Its data acquisition format, as the same table in CSV."""
    with raw() as file:
        content = file.read(_MAX_JSON_BYTES + 1)
    if len(content) > _MAX_JSON_BYTES:
        raise ViperharError(f"{name} is over the limit of {_MAX_JSON_BYTES >> 20} MB for JSON; export it as CSV")
    try:
        payload = json.loads(content)["payload"]
        header = [f"{sensor['name']} ({sensor.get('units', '')})" for sensor in payload["sensors"]]
        table = pd.DataFrame(payload["values"], columns=header)
        table.insert(0, "time (ms)", table.index * float(payload["interval_ms"]))
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise NotARecordingError(f"{name} is JSON, but not an Edge Impulse sample; export it as CSV") from error
    return io.BytesIO(table.to_csv(index=False).encode())


class NotARecordingError(ViperharError):
    """A file holds something else. In a folder of recordings, it is passed over."""


def _check_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise ViperharError(f"{name} is over the limit of {MAX_BYTES >> 30} GB; split it")


def _check_count(path: Path, count: int) -> None:
    if count > MAX_FILES:
        raise ViperharError(f"{path} holds more than {MAX_FILES:,} files; give a smaller folder")
