"""Axivity, GENEActiv and ActiGraph files, through actfast, and pygt3x for the ActiGraph files that it cannot read."""

import logging
import zipfile
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

Series = dict[str, np.ndarray]  # `datetime` in nanoseconds, `acceleration` in g, and perhaps `gyroscope`
_ABSURD_G = 100  # actfast gives such values, and a wrong rate, for an ActiGraph log that has no record of parameters
_TICKS_A_SECOND, _SECONDS_TO_1970 = 10**7, 62_135_596_800  # ActiGraph counts from the year 1


def load(path: Path, actfast: Any) -> tuple[str, Series]:
    """The format's name, and the samples. Damaged blocks become gaps, as does an ActiGraph's idle sleep."""
    is_gt3x = zipfile.is_zipfile(path)
    if not is_gt3x or zipfile.Path(path, "log.bin").exists():
        content = actfast.read(path, lenient=True)
        for series in content["timeseries"].values():
            if len(force := series.get("acceleration", ())) and np.abs(force[:1000]).max() < _ABSURD_G:
                return content["format"], series
    if is_gt3x and len((series := _by_pygt3x(path))["datetime"]):
        return "Actigraph GT3X", series
    raise ValueError("it has no whole block of samples")


def _by_pygt3x(path: Path) -> Series:
    """The maker's own library knows every kind, but is slow, takes much memory, and lacks newer Pythons."""
    try:
        library = import_module("pygt3x.reader")
    except ImportError as error:
        raise ValueError("this kind needs pygt3x, which the extra `actigraphy` has up to Python 3.12") from error
    logging.getLogger("pygt3x").setLevel(logging.CRITICAL)  # it writes a line for each gap
    with library.FileReader(path) as reader:
        table = reader.to_pandas()
    table = table[~table["IdleSleepMode"]]
    seconds = table.index.to_numpy(float)
    if reader.nhanes:  # the library misreads this format's date
        seconds = seconds - seconds[0] + (reader.info.start_date / _TICKS_A_SECOND - _SECONDS_TO_1970)
    return {
        "datetime": np.rint(seconds * 1e6).astype(np.int64) * 1000,
        "acceleration": table[["X", "Y", "Z"]].to_numpy(),
    }
