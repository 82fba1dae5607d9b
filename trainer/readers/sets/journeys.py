"""Three people's phones on real journeys, exported from phyphox. No terms are stated, so it is for testing only."""

from collections.abc import Iterator

from ...recording import Recording
from .published import GRAVITY, DataSet, Files, trial

_CLASSES = {"bike": "active", "walk": "walking", "run": "running"}  # A ride in a vehicle gets no label.


def _recordings(files: Files) -> Iterator[Recording]:
    for path, mode, person in files.matching(r"([a-z]+)[^/(]*\((\w+)\)[^/]*/Accelerometer\.csv"):
        rows = files.table(path, skiprows=1).to_numpy(float)
        seconds, g = rows[:, 0], rows[:, 1:4] / GRAVITY
        yield from trial(mode, seconds, g, _CLASSES.get(mode), subject=person.lower(), position="carried")


SET = DataSet(
    "journeys",
    "Recorded and labelled by the authors of GitHub's LarsdeWolf/ML4QS-G28. No terms are stated.",
    _recordings,
    lambda person: True,
)
