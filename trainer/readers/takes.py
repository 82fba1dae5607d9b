"""A take is one device's spell of recording, which an app may have saved as a file for each sensor."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path

import numpy as np

from ..errors import ViperharError
from ..recording import RATE_HZ, Recording, Samples, Stretch
from .found import Found
from .resample import Run
from .table import Table
from .words import ACCELERATION, ACTIVITY, GRAVITY, GYROSCOPE, LINEAR, SENSOR_WORDS, SUBJECT


@dataclass(eq=False)
class Take:
    path: tuple[str, ...]  # below what the user named, with no extension or sensor's name
    spell: tuple[str, ...]  # the same with no position on the body, once that is known
    device: str = ""
    tables: list[Table] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)

    @property
    def main(self) -> Table:
        """The table of acceleration, with gravity if there is one."""
        return min(self.tables, key=_content)

    @property
    def name(self) -> str:
        return self.main.stream.entry.name

    @property
    def full_path(self) -> tuple[str, ...]:
        return Path(self.name).absolute().parts[1 : -len(self.main.stream.entry.parts)] + self.path

    @property
    def is_labelled(self) -> bool:
        return ACTIVITY in self.main.stream.columns.texts

    @property
    def names_people(self) -> bool:
        return SUBJECT in self.main.stream.columns.texts and any(run.subject for run in self.runs)

    def read(self) -> Found:
        """Fills in `runs`, and describes them."""
        main = self.main
        if main.stream.sensor == GYROSCOPE:
            raise ViperharError(f"{self.name} holds only a gyroscope; give its accelerometer file too, or --columns")
        others = {table.stream.sensor: table for table in self.tables if table is not main}
        gyroscope = None if GYROSCOPE in main.stream.columns.sensors else others.get(GYROSCOPE)
        gravity = others.get(GRAVITY) if main.stream.sensor == LINEAR else None
        self.runs = main.read(aligned=bool(gyroscope or gravity), part=bool(gravity))
        found = main.found
        for other in filter(None, (gravity, gyroscope)):
            other.acceleration_unit, entry = main.acceleration_unit, other.stream.entry
            runs = other.read(main.timing.first_time if main.timing else None, aligned=True)
            joined = _join(self.runs, runs, add=other is gravity)
            found.decisions = other.found.decisions | found.decisions | {other.stream.sensor: f"from {entry.parts[-1]}"}
            found.doubts += other.found.doubts
            found.refusals += other.found.refusals
            if self.runs and not joined and not found.refusals:
                found.refusals.append(f"{entry.name} shares no time with {self.name}; give --rate")
            self.runs = joined
        if gravity and self.runs:
            found.mean_magnitude_g = Found.dataset(
                [self.recording(run, (), "") for run in self.runs], ()
            ).mean_magnitude_g
        return found

    def own_stretches(self, run: Run) -> list[Stretch]:
        """As its column of labels gives them."""
        stops = [start for start, _ in run.changes[1:]] + [run.length]
        return [
            Stretch(start, stop, self.main.names[tag]) for (start, tag), stop in zip(run.changes, stops, strict=True)
        ]

    def recording(self, run: Run, stretches: Sequence[Stretch], subject: str) -> Recording:
        timing = self.main.timing
        assert timing
        zeros = timing.zeros()
        return Recording(
            self.name,
            _samples(run),
            tuple(stretch for stretch in stretches if stretch.activity and stretch.start < stretch.stop),
            subject,
            start_s=run.start - timing.first_time,
            position=self.device,
            started=zeros[0] + timedelta(seconds=run.start) if len(zeros) == 1 else None,
        )


def group(tables: Sequence[Table]) -> list[Take]:
    takes: dict[tuple[str, ...], Take] = {}
    for table in tables:
        stream, entry = table.stream, table.stream.entry
        parts = entry.parts[:-1] if stream.format.device else (*entry.parts[:-1], entry.stem)
        path = tuple(filter(None, (SENSOR_WORDS.sub("", part).strip("-_ ") for part in parts)))
        device = stream.device or stream.format.device
        place = (SENSOR_WORDS.sub("", entry.name.removesuffix(entry.parts[-1])), device, *path)
        if place in takes and _content(table) in map(_content, takes[place].tables):
            place = (entry.name, device)  # two files of one sensor are two takes, however alike their names
        takes.setdefault(place, Take(path, path, device)).tables.append(table)
    return list(takes.values())


def _content(table: Table) -> tuple[float, bool]:
    """What a table holds, in a form that sorts total acceleration first."""
    stream = table.stream
    rank = 1.5 if stream.format.spare else (ACCELERATION, LINEAR, GRAVITY, GYROSCOPE).index(stream.sensor)
    return rank, "total" not in stream.entry.stem.lower()


def _samples(run: Run) -> Samples:
    """Gathers the pieces without ever holding two copies of them."""
    if len(run.pieces) > 1:
        whole, stop = np.empty((run.length, run.pieces[0].shape[1]), np.int16), run.length
        while run.pieces:
            piece = run.pieces.pop()
            whole[stop - len(piece) : stop] = piece
            stop -= len(piece)
        run.pieces = [whole]
    return run.pieces[0]


def _join(runs: Sequence[Run], others: Sequence[Run], add: bool) -> list[Run]:
    """The times that both have, with the other's values added to the first's, or set beside them."""
    joined = []
    for run in runs:
        for other in others:
            shift = round((other.start - run.start) * RATE_HZ)
            start, stop = max(shift, 0), min(shift + other.length, run.length)
            if start < stop and (run.subject == other.subject or not other.subject):
                own, theirs = _samples(run)[start:stop], _samples(other)[start - shift : stop - shift]
                both = np.clip(own + theirs.astype(np.int32), -32768, 32767) if add else np.hstack([own, theirs])
                changes = [(max(at - start, 0), tag) for at, tag in run.changes if at < stop]
                joined.append(
                    Run(run.start + start / RATE_HZ, run.subject, [both.astype(np.int16)], changes, stop - start)
                )
    return joined
