"""Files that are not text tables: those that a library reads for us, and those that can only be named."""

import json
import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import ViperharError
from . import actigraphy
from .entries import Entry, NotARecordingError
from .layout import CHUNK_ROWS

Frames = Iterator[pd.DataFrame]
_MAX_JSON_BYTES = 64 << 20
# Its suffixes, how it begins, what it is, and how to make CSV of it.
_UNREAD = (
    ((".xlsx", ".xls", ".ods"), (b"\xd0\xcf\x11\xe0", b"PK\x03\x04"), "a spreadsheet", "save it as CSV"),
    ((".npz",), (), "a NumPy archive", "write each array with numpy.save"),
    ((".mat",), (b"MATLAB",), "a MATLAB file", "write it as CSV with writematrix"),
    ((".h5", ".hdf5"), (b"\x89HDF",), "an HDF5 file", "write it as CSV with pandas or h5py"),
    ((".pkl", ".pickle"), (b"\x80\x04\x95", b"\x80\x05\x95"), "a Python pickle", "write it with DataFrame.to_csv"),
    ((".feather", ".arrow"), (b"ARROW1",), "an Arrow file", "write it with DataFrame.to_parquet"),
    ((".agd",), (), "ActiGraph's counts, which have no raw samples", "give the .gt3x file"),
    ((".wav",), (b"RIFF",), "a WAV file", "if it is from an Axivity, give the .cwa file or export CSV from OmGui"),
    ((".db", ".sqlite"), (b"SQLite format",), "an SQLite database", "export its table with sqlite3 -csv -header"),
    ((".fit",), (), "a Garmin FIT file", "convert it with the FIT SDK's FitCSVTool, if it has raw acceleration"),
    ((".datx",), (), "an activPAL file", "export uncompressed acceleration as CSV from PALanalysis"),
    ((".edf", ".bdf"), (), "an EDF file", "export it as text from EDFbrowser"),
    ((".avro",), (b"Obj\x01",), "an Avro file", "write its samples as CSV with fastavro"),
    ((".mtb",), (), "an Xsens log", "export it as text from MT Manager"),
    ((".cbor",), (), "CBOR", "export it from Edge Impulse as JSON or CSV"),
    ((".gpx", ".tcx", ".xml"), (b"<?xml",), "XML, which has no raw samples", "record with an app such as phyphox"),
    ((".7z", ".rar", ".tar", ".tgz", ".xz", ".bz2"), (b"7z\xbc\xaf", b"Rar!"), "an archive", "unpack it"),
    ((".vhm",), (b"VHAR",), "a viperhar model", "give a recording here"),
)


def converted(entry: Entry) -> Entry:
    """With its `frames`, if it is of a kind that can be read."""
    if entry.suffix not in _READERS:
        return entry
    what, reader, remedy = _READERS[entry.suffix]

    def frames() -> Frames:
        try:
            yield from reader(entry)
        except (ViperharError, MemoryError):
            raise
        except Exception as error:  # a library meets a damaged file with any error at all
            cause = f"{type(error).__name__}: {error}"[:120]
            raise NotARecordingError(f"{entry.name} cannot be read as {what} ({cause}); {remedy}") from error

    return replace(entry, frames=frames)


def refuse_if_known(name: str, head: bytes) -> None:
    for by_suffix in (True, False):
        for suffixes, starts, what, remedy in _UNREAD:
            if name.lower().endswith(suffixes) if by_suffix else head.startswith(starts):
                raise NotARecordingError(f"{name} is {what}; {remedy}")


def load_json(entry: Entry) -> Any:
    with entry.open() as file:
        content = file.read(_MAX_JSON_BYTES + 1)
    if len(content) > _MAX_JSON_BYTES:
        raise ViperharError(f"{entry.name} is over the limit of {_MAX_JSON_BYTES >> 20} MB for JSON; export it as CSV")
    return json.loads(content)


def _named(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    frame.attrs["format"] = name
    return frame


def _library(module: str, extra: str, entry: Entry) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        raise ViperharError(f"{entry.name} needs {module}; run `pip install '.[{extra}]'` in the clone") from error


def _json(entry: Entry) -> Frames:
    content = load_json(entry)
    if isinstance(content, list):
        clips = [(action["name"], clip["data"]) for action in content for clip in action["recordings"]]
        blank = pd.DataFrame({"x": [np.nan]})  # which parts one clip from the next
        tables = [(pd.DataFrame({a: data[a] for a in "xyz"}).assign(label=name), blank) for name, data in clips]
        yield _named(pd.concat([table for pair in tables for table in pair]), "CreateAI")
        return
    payload = content["payload"]
    header = [f"{sensor['name']} ({sensor.get('units', '')})" for sensor in payload["sensors"]]
    table = pd.DataFrame(payload["values"], columns=header)
    table.insert(0, "time (ms)", table.index * float(payload["interval_ms"]))
    yield _named(table, "Edge Impulse")


def _numpy(entry: Entry) -> Frames:
    with entry.open() as file:
        array = np.load(file, allow_pickle=False)
    if array.ndim == 3:  # clips
        array = np.pad(array.astype(float), [(0, 0), (0, 1), (0, 0)], constant_values=np.nan).reshape(
            -1, array.shape[2]
        )
    yield _named(pd.DataFrame(array.T if array.ndim == 2 and len(array) in (3, 6) else array), "NumPy")


def _parquet(entry: Entry) -> Frames:
    with entry.open() as file:
        for batch in _library("pyarrow.parquet", "parquet", entry).ParquetFile(file).iter_batches(CHUNK_ROWS):
            yield batch.to_pandas(ignore_metadata=True).rename(columns={"__index_level_0__": "time"})


def _actigraphy(entry: Entry) -> Frames:
    actfast = _library("actfast", "actigraphy", entry)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(entry.name)
        if not path.is_file() or path.suffix == ".gz":  # the libraries take only a path
            with entry.open() as packed, (path := Path(folder, "unpacked")).open("wb") as file:
                shutil.copyfileobj(packed, file)
        name, series = actigraphy.load(path, actfast)
    for start in range(0, len(series["datetime"]), CHUNK_ROWS):
        columns = {"time": series["datetime"][start : start + CHUNK_ROWS].astype("datetime64[ns]")}
        for sensor, unit in (("acceleration", "g"), ("gyroscope", "dps")):
            if sensor in series:
                columns |= {
                    f"{sensor} {a} ({unit})": series[sensor][start : start + CHUNK_ROWS, n] for n, a in enumerate("xyz")
                }
        yield _named(pd.DataFrame(columns), name)


_READERS: dict[str, tuple[str, Callable[[Entry], Frames], str]] = {
    ".json": ("JSON from Edge Impulse or micro:bit CreateAI", _json, "export it as CSV"),
    ".npy": ("a NumPy array", _numpy, "save rows of x, y and z with numpy.save"),
    ".parquet": ("Parquet", _parquet, "export it again"),
    ".cwa": ("an Axivity recording", _actigraphy, "export it as CSV from OmGui"),
    ".gt3x": ("an ActiGraph recording", _actigraphy, "export its raw data as CSV from ActiLife"),
    ".bin": ("a GENEActiv recording", _actigraphy, "export it as CSV from its maker's software"),
}
