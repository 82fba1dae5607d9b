"""UCI data set 341, HAPT (Reyes-Ortiz et al. 2015): 30 people with a phone at the waist."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...recording import Floats, Recording, Stretch, to_counts
from .published import Archive, DataSet, Files

ACTIVITIES = ("walking", "walking_upstairs", "walking_downstairs", "sitting", "standing", "laying")
TRANSITIONS = ("stand_to_sit", "sit_to_stand", "sit_to_lie", "lie_to_sit", "stand_to_lie", "lie_to_stand")
_ACCELERATION = r"acc_exp(\d+)_user(\d+)\.txt"


def matches(path: Path) -> bool:
    """Whether a path that the user gave is a copy of it."""
    if path.is_dir():
        return any(any(path.glob(f"{above}acc_exp*_user*.txt")) for above in ("", "RawData/", "*/RawData/"))
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return any(re.fullmatch(f"(.*/)?{_ACCELERATION}", name) for name in archive.namelist())


def _recordings(files: Files) -> Iterator[Recording]:
    def table(path: str, columns: int) -> Floats:
        values = files.table(path, sep=r"\s+", dtype=float).to_numpy()
        if values.shape[1] != columns or not np.isfinite(values).all():
            raise ValueError(f"{Path(path).name} is not {columns} numbers a line")
        return values

    for path, experiment, subject in files.matching(_ACCELERATION):
        folder, _, ending = path.rpartition("acc_")
        labelled = [
            Stretch(first - 1, last, (ACTIVITIES + TRANSITIONS)[activity - 1])  # counted from 1, both ends included
            for number, _, activity, first, last in table(f"{folder}labels.txt", 5).astype(int).tolist()
            if number == int(experiment) and 1 <= activity <= len(ACTIVITIES + TRANSITIONS)
        ]
        stretches, events = (tuple(s for s in labelled if s.activity in names) for names in (ACTIVITIES, TRANSITIONS))
        samples = to_counts(table(path, 3), np.degrees(table(f"{folder}gyro_{ending}", 3)))
        yield Recording(
            f"exp{int(experiment):02}", samples, stretches, str(int(subject)), position="waist", events=events
        )


SET = DataSet(
    "hapt",
    "Recorded and labelled by Reyes-Ortiz, Anguita, Ghio, Oneto and Parra. Its README forbids commercial use "
    "and asks publications to cite Reyes-Ortiz et al. 2015.",
    _recordings,
    lambda person: int(person) in (2, 4, 9, 10, 12, 13, 18, 20, 24),
    Archive(
        "https://archive.ics.uci.edu/static/public/341/"
        "smartphone+based+recognition+of+human+activities+and+postural+transitions.zip",
        "4ac4ae064227c07045a99551876b54d204837e995e298b6488559e209b3deb09",
    ),
)
