"""Finds the reader for a file, a folder or a data set's name."""

from collections.abc import Collection, Sequence
from pathlib import Path

from viperhar.trainer.errors import ViperharError
from viperhar.trainer.files import hapt_path
from viperhar.trainer.readers import hapt, table, watch
from viperhar.trainer.readers.found import Found
from viperhar.trainer.recording import Recording


def read(source: str | Path) -> Found:
    if source == "watch":
        return Found.dataset(watch.read(), watch.TEST_SUBJECTS)
    path = hapt_path() if source == "hapt" else Path(source)
    if source == "hapt" and not (path.is_file() and hapt.matches(path)):
        raise ViperharError(f"HAPT is not at {path}; run `viperhar download hapt` or set VIPERHAR_DATA")
    if not path.exists():
        raise ViperharError(f"there is no file or folder {path}; give a path, `hapt` or `watch`")
    if hapt.matches(path):
        return Found.dataset(hapt.read(path), hapt.TEST_SUBJECTS)
    if not path.is_dir():
        return table.read(path)
    if files := sorted(path.rglob("*.csv")):
        return Found.joined([table.read(file) for file in files])
    raise ViperharError(f"there are no recordings in {path}; give a folder of CSV files")


def split(recordings: Sequence[Recording], subjects: Collection[str]) -> tuple[list[Recording], list[Recording]]:
    """The recordings of `subjects`, and those of everyone else."""
    present = {recording.subject for recording in recordings}
    if absent := [subject for subject in subjects if subject not in present]:
        people = ", ".join(sorted(filter(None, present), key=lambda name: (len(name), name)))
        raise ViperharError(f"there is no subject {absent[0]!r} in the data, which names {people or 'nobody'}")
    return (
        [recording for recording in recordings if recording.subject in subjects],
        [recording for recording in recordings if recording.subject not in subjects],
    )
