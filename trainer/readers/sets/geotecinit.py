"""GeoTecINIT (Matey-Sanz et al. 2023): people stand up, walk a few steps, turn, come back and sit down."""

from collections.abc import Iterator

import numpy as np

from ...recording import Recording
from .published import GRAVITY, DataSet, Files, labelled_by_row, trial

_POSITIONS = {"sw": "wrist", "sp": "pocket"}
_CLASSES = {"SEATED": "resting", "WALKING": "walking", "TURNING": "walking"}
_ACCELERATION_COLUMNS, _MILLISECONDS_COLUMN, _LABEL_COLUMN = slice(0, 3), 6, 7


def _recordings(files: Files) -> Iterator[Recording]:
    for path, name, person, device in files.matching(r"(s(\d+)_\d+)_(s[wp])\.csv"):
        table = files.table(path, skiprows=1).sort_values(_MILLISECONDS_COLUMN, kind="stable")
        milliseconds = table[_MILLISECONDS_COLUMN].to_numpy(float)
        seconds = (milliseconds - milliseconds[0]) / 1000
        g = table.iloc[:, _ACCELERATION_COLUMNS].to_numpy(float) / GRAVITY
        activities = np.array([_CLASSES.get(label, "") for label in table[_LABEL_COLUMN]])
        for recording in trial(name, seconds, g, None, subject=f"geotec{person}", position=_POSITIONS[device]):
            yield labelled_by_row(recording, seconds, activities)


SET = DataSet(
    "geotecinit",
    "Recorded and labelled by Matey-Sanz et al. (2023). Under CC BY 4.0.",
    _recordings,
    lambda person: False,
)
