"""Two sets of unlabelled wrists, from Empatica's E4 band, which clips at 2 g.

They are nurses at work (Hosseini et al. 2022), and the volunteers of Stress-Predict (Iqbal et al. 2022).
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...recording import Recording
from .published import DataSet, Files, trial

_COUNTS_PER_G = 64
_TEST_NURSES = ("nurse6b", "nurse7e", "nurse94", "nursedf", "nursef5")


def _recordings(pattern: str, prefix: str, files: Files) -> Iterator[Recording]:
    for path, session, person in files.matching(pattern):
        rows = files.table(path).to_numpy(float)
        rate_hz, counts = rows[1, 0], rows[2:]  # The first row holds the start time, and the second the rate.
        if len(counts):
            seconds, subject = np.arange(len(counts)) / rate_hz, prefix + person.lower()
            yield from trial(session, seconds, counts / _COUNTS_PER_G, None, subject=subject, position="wrist")


NURSES = DataSet(
    "nurses",
    "Recorded by Hosseini et al. (2022). Under CC0.",
    partial(_recordings, r"((\w\w)_\d+)/ACC\.csv", "nurse"),
    lambda person: person in _TEST_NURSES,
)
STRESS_PREDICT = DataSet(
    "stress-predict",
    "Recorded by Iqbal et al. (2022). Under the MIT licence.",
    partial(_recordings, r"(S(\d+))/ACC\.csv", "stress"),
    lambda person: False,
)
