"""The project's own CSV (docs/recordings.md)."""

import codecs
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from viperhar.trainer.errors import ViperharError
from viperhar.trainer.readers.found import Found
from viperhar.trainer.recording import RATE_HZ, Recording, Stretch, to_counts

_REQUIRED = ["time_s", "ax_g", "ay_g", "az_g"]
_GYROSCOPE = ["gx_dps", "gy_dps", "gz_dps"]
_TEXT = ("activity", "subject")


def read(path: Path) -> Found:
    table = _load(path)
    columns = _REQUIRED + (_GYROSCOPE if set(_GYROSCOPE) & set(table) else [])
    if missing := [name for name in columns if name not in table]:
        raise ViperharError(f"{path} has no column {missing[0]}; the header must have {','.join(columns)}")
    values = table[columns].replace(",", ".", regex=True).apply(pd.to_numeric, errors="coerce").to_numpy(float)
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise ViperharError(f"{path}, data row {row + 1}: {columns[column]} is not a number; mend or remove the row")
    steps = np.diff(values[:, 0])
    if not len(steps) or abs(np.median(steps) * RATE_HZ - 1) > 0.02:
        raise ViperharError(f"{path} does not hold samples at {RATE_HZ} Hz; time_s must rise by 0.02 a row")
    samples = to_counts(values[:, 1:4], values[:, 4:] if len(columns) == 7 else None)
    activity, subject = (table.reindex(columns=[c], fill_value="")[c].str.strip().to_numpy() for c in _TEXT)
    breaks = np.flatnonzero((np.abs(steps * RATE_HZ - 1) > 0.5) | (subject[1:] != subject[:-1])) + 1
    recordings = []
    for start, stop in zip([0, *breaks], [*breaks, len(values)], strict=True):
        labels = activity[start:stop]
        edges = [0, *np.flatnonzero(labels[1:] != labels[:-1]) + 1, len(labels)]
        stretches = tuple(Stretch(int(a), int(b), labels[a]) for a, b in pairwise(edges) if labels[a])
        recordings.append(Recording(path.name, samples[start:stop], stretches, subject[start]))
    magnitude = float(np.linalg.norm(values[:, 1:4], axis=1).mean())
    return Found(recordings, len(values), float(1 / np.median(steps)), magnitude)


def _load(path: Path) -> pd.DataFrame:
    with path.open("rb") as file:
        wide = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    encoding = "utf-16" if wide else "utf-8-sig"
    try:
        with path.open(encoding=encoding) as file:
            separator = max(",;\t", key=file.readline().count)
        table = pd.read_csv(path, sep=separator, encoding=encoding, dtype=str, na_filter=False, index_col=False)
    except ValueError as error:
        raise ViperharError(f"{path} is not a CSV file in UTF-8: {error}; save it as one") from error
    table = table.rename(columns=lambda name: name.strip().lower())
    return table.loc[(table != "").any(axis=1)]
