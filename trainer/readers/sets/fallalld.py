"""FallAllD (Saleh et al. 2020): trials of 20 s, with loggers at the neck, the wrist and the waist."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...recording import RATE_HZ, Recording, Stretch
from .published import DataSet, Files, trial

_RATE_HZ = 238
_G_PER_COUNT = 0.000244
_POSITIONS = {"1": "neck", "2": "wrist", "3": "waist"}
_FIRST_FALL_CODE = 101
# Its makers cut each trial so that the event lies at 10 s. The fall is taken to be the 3 s around that.
_FALL = Stretch(round(8.5 * RATE_HZ), round(11.5 * RATE_HZ), "fall")
_TEST_PEOPLE = ("fallalld03", "fallalld09", "fallalld14")


def _recordings(files: Files) -> Iterator[Recording]:
    for path, person, device, code in files.matching(r"S(\d\d)_D([123])_A(\d+)_T\d+_A\.dat"):
        g = files.table(path).to_numpy(float) * _G_PER_COUNT
        seconds, subject = np.arange(len(g)) / _RATE_HZ, f"fallalld{person}"
        for recording in trial(f"A{code}", seconds, g, None, subject=subject, position=_POSITIONS[device]):
            yield replace(recording, events=(_FALL,) if int(code) >= _FIRST_FALL_CODE else ())


SET = DataSet(
    "fallalld",
    "Recorded and labelled by Saleh et al. (2020). Under CC BY 4.0.",
    _recordings,
    lambda person: person in _TEST_PEOPLE,
)
