"""SelfBACK (Sani et al. 2017), UCI data set 521: Axivity loggers on the wrist and the thigh, at about 100 Hz."""

from collections.abc import Iterator

import pandas as pd

from ...recording import Recording
from .published import DataSet, Files, trial

_CLASSES = {"sitting": "resting", "standing": "resting", "lying": "resting", "jogging": "running"}
_CLASSES |= dict.fromkeys(("walk_slow", "walk_mod", "walk_fast", "upstairs", "downstairs"), "walking")
_NO_TERMS = "035"  # the one person with a thigh who is not in UCI's copy
# The authors' own folders, or UCI's. Their wrist34 and 6_class repeat the same people.
_FILES = rf"(?:9_class/(wrist)50|9_class/thigh34|(w)|t)/({'|'.join(_CLASSES)})/(\d+)\.csv"


def _recordings(files: Files) -> Iterator[Recording]:
    for path, wrist, w, activity, person in files.matching(_FILES):
        if person != _NO_TERMS:
            table = files.table(path, skiprows=1, usecols=range(4))
            seconds = pd.to_datetime(table.pop(0), format="ISO8601").to_numpy("datetime64[ms]").astype(float) / 1000
            facts = {"subject": person, "position": "wrist" if wrist or w else "thigh"}
            yield from trial(activity, seconds, table.to_numpy(float), _CLASSES[activity], (0, 0), **facts)


SET = DataSet(
    "selfback",
    "Recorded and labelled by Sani, Massie, Wiratunga and Cooper (2017). People 026 to 063 are under CC BY 4.0.",
    _recordings,
    lambda person: int(person) <= 25,
)
