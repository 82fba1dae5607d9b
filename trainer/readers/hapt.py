"""UCI data set 341, HAPT (Reyes-Ortiz et al. 2015): 30 people with a phone at the waist, zipped or unpacked."""

import re
import zipfile
import zlib
from collections.abc import Callable, Collection
from io import BytesIO
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from ..errors import ViperharError
from ..recording import Floats, Recording, Stretch, to_counts

TEST_SUBJECTS = ("2", "4", "9", "10", "12", "13", "18", "20", "24")
# Activities 7 to 12 are the transitions between these. They are streamed, but neither learnt nor scored.
ACTIVITIES = ("walking", "walking_upstairs", "walking_downstairs", "sitting", "standing", "laying")
_ACCELERATION = re.compile(r"acc_exp(\d+)_user(\d+)\.txt")


def matches(path: Path) -> bool:
    if path.is_dir():
        return bool(_unpacked(path))
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return any(_ACCELERATION.fullmatch(PurePosixPath(name).name) for name in archive.namelist())


def read(path: Path) -> list[Recording]:
    try:
        if path.is_dir():
            files = {file.name: file for file in _unpacked(path)}
            return _recordings(files, lambda name: files[name].read_bytes())
        with zipfile.ZipFile(path) as archive:
            members = {PurePosixPath(name).name: name for name in archive.namelist()}
            return _recordings(members, lambda name: archive.read(members[name]))
    except (ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise ViperharError(f"{path} is a damaged copy of HAPT: {error}; run `viperhar download hapt`") from error


def _unpacked(folder: Path) -> list[Path]:
    for pattern in ("", "RawData/", "*/RawData/"):
        if first := next(folder.glob(f"{pattern}acc_exp*_user*.txt"), None):
            return list(first.parent.iterdir())
    return []


def _recordings(names: Collection[str], content: Callable[[str], bytes]) -> list[Recording]:
    def table(name: str, columns: int) -> Floats:
        if name not in names:
            raise ValueError(f"{name} is missing")
        values = pd.read_csv(BytesIO(content(name)), sep=r"\s+", header=None, dtype=float).to_numpy()
        if values.shape[1] != columns or not np.isfinite(values).all():
            raise ValueError(f"{name} is not {columns} numbers a line")
        return values

    labels = table("labels.txt", 5).astype(int).tolist()
    recordings = []
    for name in sorted(names):
        if match := _ACCELERATION.fullmatch(name):
            experiment, subject = map(int, match.groups())
            samples = to_counts(table(name, 3), np.degrees(table(name.replace("acc", "gyro"), 3)))
            stretches = tuple(
                Stretch(first - 1, last, ACTIVITIES[activity - 1])  # counted from 1, both ends included
                for number, _, activity, first, last in labels
                if number == experiment and 1 <= activity <= len(ACTIVITIES)
            )
            recordings.append(Recording(f"exp{experiment:02}", samples, stretches, str(subject)))
    return recordings
