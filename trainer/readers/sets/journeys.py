"""Three people's phones on real journeys, exported from phyphox. No terms are stated, so it is for testing only."""

from collections.abc import Iterator

from ...recording import Recording
from .published import GRAVITY, DataSet, Files, trial

_CLASSES = {"bike": "active", "walk": "walking", "run": "running"}  # A ride in a vehicle gets no label.


def _recordings(files: Files) -> Iterator[Recording]:
    for path, mode, person in files.matching(r"([a-z]+)[^/(]*\((\w+)\)[^/]*/Accelerometer\.csv"):
        rows = files.table(path, skiprows=1).to_numpy(float)
        facts = {"subject": person.lower(), "position": "carried"}
        yield from trial(mode, rows[:, 0], rows[:, 1:4] / GRAVITY, _CLASSES.get(mode), **facts)


SET = DataSet(
    "journeys",
    "Recorded and labelled by the authors of GitHub's LarsdeWolf/ML4QS-G28. No terms are stated.",
    _recordings,
    lambda person: True,
)
