"""The journeys of the QROWD project: three people's phones on a bicycle, a bus, a train and on foot."""

from collections.abc import Iterator

import numpy as np

from ...recording import Recording
from .published import GRAVITY, DataSet, Files, trial

_RATE_HZ = 15  # The files' own clocks are made up.
_CLASSES = {"bike": "active", "walk": "walking"}  # A ride in a vehicle holds some real steps, so it gets no label.


def _recordings(files: Files) -> Iterator[Recording]:
    for path, mode in files.matching(r"datasets/(\w+)\.csv"):
        table = files.table(path, skiprows=1, dtype={0: str})
        for person, rows in table.groupby(0):
            g = rows.iloc[:, 2:5].to_numpy(float) / GRAVITY
            seconds = np.arange(len(g)) / _RATE_HZ
            yield from trial(mode, seconds, g, _CLASSES.get(mode), subject=f"qrowd{person}", position="carried")


SET = DataSet(
    "qrowd", "Recorded and labelled by the QROWD project. Under the MIT licence.", _recordings, lambda person: False
)
