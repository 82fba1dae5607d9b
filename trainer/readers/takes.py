"""A take is one spell of recording, which an app may have saved as a file for each sensor."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ..errors import ViperharError
from ..recording import RATE_HZ, Recording, Samples, Stretch
from .columns import ACCELERATION, GRAVITY, GYROSCOPE, LINEAR
from .found import Found
from .labels import Names, Span
from .resample import Run
from .table import Table

# The words by which the files of one take differ, with MetaWear's rate.
_SENSOR_WORDS = re.compile(
    r"(?i)[-_ ]*(?<![a-z])((total|linear)[-_ ]?)?(acc(el(erometer|eration)?)?|gyro?(scope)?|gravity|raw data)(?![a-z])"
    r"(_[\d.]+Hz)?"
)


@dataclass
class Take:
    path: tuple[str, ...]  # with no extension or sensor's name
    tables: list[Table] = field(default_factory=list)

    @property
    def main(self) -> Table:
        """The table of acceleration, with gravity if there is one."""
        return min(self.tables, key=_content)

    def read(self, names: Names, spans: Sequence[Span] | None, overrides: Names) -> Found:
        """`names` fill in what the table's own columns lack; `spans` and `overrides` replace them."""
        main = self.main
        if main.sensor == GYROSCOPE:
            raise ViperharError(f"{main.entry.name} holds only a gyroscope; give its accelerometer file with it")
        others = {table.sensor: table for table in self.tables if table is not main}
        gyroscope = None if GYROSCOPE in main.columns.sensors else others.get(GYROSCOPE)
        # Sensor Logger's "Accelerometer" has no gravity, though its name does not say so.
        bare = main.sensor == LINEAR or (
            "seconds_elapsed" in (main.layout.header or ()) and main.entry.stem == "Accelerometer"
        )
        gravity = others.get(GRAVITY) if bare else None
        runs = main.read(aligned=bool(gyroscope or gravity), part=bool(gravity))
        found = main.found
        for other in filter(None, (gravity, gyroscope)):
            other.acceleration_unit = main.acceleration_unit
            joined = _join(runs, other.read(main.first_time, aligned=True), add=other is gravity)
            found.decisions = other.found.decisions | found.decisions | {other.sensor: f"from {other.entry.parts[-1]}"}
            found.warnings += other.found.warnings
            found.refusals += other.found.refusals
            if runs and not joined and not found.refusals:
                found.refusals.append(f"{other.entry.name} shares no time with {main.entry.name}; give --rate")
            runs = joined
        spans = None if spans is None else self._on_own_clock(spans, runs)
        while runs:
            run = runs.pop(0)
            subject = overrides.subject or main.names[run.subject] or names.subject
            if overrides.activity or (spans is None and main.columns.activity is None):
                stretches = [Stretch(0, run.length, overrides.activity or names.activity)]
            elif spans is not None:
                stretches = [Stretch(_sample(run, span.start), _sample(run, span.end), span.activity) for span in spans]
            else:
                stops = [start for start, _ in run.changes[1:]] + [run.length]
                stretches = [Stretch(a, b, main.names[tag]) for (a, tag), b in zip(run.changes, stops, strict=True)]
            stretches = tuple(stretch for stretch in stretches if stretch.activity and stretch.start < stretch.stop)
            offset = run.start - (main.first_time or 0)
            found.recordings.append(Recording(main.entry.name, _samples(run), stretches, subject, start_s=offset))
        if gravity and found.recordings:
            found.mean_magnitude_g = Found.dataset(found.recordings, ()).mean_magnitude_g
        return found

    def _on_own_clock(self, spans: Sequence[Span], runs: Sequence[Run]) -> list[Span]:
        """Times that miss the file's own clock altogether are taken as seconds from its first row.

        Where spans overlap, the later one holds.
        """
        entry = self.main.entry
        own = [span for span in spans if span.file in ("", entry.stem, entry.parts[-1], *self.path[-1:])]
        own = [span._replace(end=min(span.end, after.start)) for span, after in pairwise(own)] + own[-1:]
        for shift in (0, self.main.first_time or 0):
            moved = [span._replace(start=span.start + shift, end=span.end + shift) for span in own]
            if not own or any(_sample(r, s.start) < _sample(r, s.end) for s in moved for r in runs) or not runs:
                self.main.found.decisions["labels"] = "seconds from the first row" if shift else "on the file's clock"
                return moved
        raise ViperharError(f"no span of --labels falls inside {entry.name}; give their times in seconds")


def group(tables: Sequence[Table]) -> list[Take]:
    takes: dict[tuple[str, ...], Take] = {}
    for table in tables:
        entry = table.entry
        path = tuple(filter(None, (_SENSOR_WORDS.sub("", p).strip("-_ ") for p in (*entry.parts[:-1], entry.stem))))
        place = (_SENSOR_WORDS.sub("", entry.name.removesuffix(entry.parts[-1])), *path)
        if place in takes and _content(table) in map(_content, takes[place].tables):
            place = (entry.name,)  # two files of one sensor are two takes, however alike their names
        takes.setdefault(place, Take(path)).tables.append(table)
    return list(takes.values())


def _content(table: Table) -> tuple[int, bool]:
    """What a table holds, in a form that sorts total acceleration first."""
    return (ACCELERATION, LINEAR, GRAVITY, GYROSCOPE).index(table.sensor), "total" not in table.entry.stem.lower()


def _sample(run: Run, time: float) -> int:
    return min(max(round((time - run.start) * RATE_HZ), 0), run.length)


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
