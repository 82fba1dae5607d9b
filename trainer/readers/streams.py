"""Splits a file into streams: the rows and columns of one sensor, or one group of sensors, on one device."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ..errors import ViperharError
from ..recording import Floats, tidy_name
from . import columns as roles
from . import formats, units, words
from .entries import Entry, NotARecordingError, explained
from .hints import Hints
from .layout import Chunk, Layout
from .sniff import sniff
from .words import ACCELERATION, DEVICE, GRAVITY, GYROSCOPE, LINEAR, OTHER, SENSOR

_FEWEST_ROWS = 3  # fewer are a slip of the pen, or a total
_MOST_STREAMS = 64  # a column with more values than this names something else


@dataclass(frozen=True, eq=False)
class Stream:
    entry: Entry
    layout: Layout
    format: formats.Format
    columns: roles.Columns
    device: str = ""  # if the file has several
    only: dict[int, str] = field(default_factory=dict)  # the rows with these cells

    @property
    def motion(self) -> list[roles.Axes]:
        """The parts whose sum is its acceleration."""
        return [self.columns.sensors[s] for s in (ACCELERATION, LINEAR, GRAVITY) if s in self.columns.sensors]

    @property
    def sensor(self) -> str:
        return ACCELERATION if len(self.motion) > 1 else min(self.columns.sensors, key=lambda s: s == GYROSCOPE)

    @property
    def form(self) -> tuple[object, ...]:
        """What is alike in files from one source."""
        return self.format.name, *(self.layout.header or [self.layout.width]), self.sensor, self.device

    @property
    def looks_like_motion(self) -> bool:
        axes = self.columns.sensors[self.sensor] if len(self.motion) < 2 else self.motion[0]
        return axes.named or bool(self.only) or units.shows_gravity(self.layout.head(axes.columns))

    def chunks(self) -> Iterator[Chunk]:
        for chunk in self.layout.chunks(self.entry, list(self.columns.texts.values())):
            if self.only:
                own = np.all([_cells(chunk.table, column) == cell for column, cell in self.only.items()], axis=0)
                table = chunk.table.loc[own]
                chunk = Chunk(table, chunk.captures[own], chunk.too_long)
            if len(chunk.table):
                yield chunk

    def values(self, table: pd.DataFrame) -> Floats:
        """Acceleration, then rotation, in the file's units."""

        def axes(triple: roles.Axes) -> Floats:
            return np.column_stack([self.layout.numbers(table.loc[:, column]) for column in triple.columns])

        gyroscope = self.columns.sensors.get(GYROSCOPE)
        motion = [np.sum([axes(triple) for triple in self.motion], axis=0)] if self.motion else []
        return np.hstack(motion + ([axes(gyroscope)] if gyroscope else []))


def of(entry: Entry, hints: Hints) -> list[Stream]:
    with explained(entry):
        layout = sniff(entry, hints)
        known = formats.recognise(entry, layout)
        if known.refusal:
            raise NotARecordingError(f"{entry.name} is {known.name}, {known.refusal}")
        if known.preamble and len(layout.rows) > known.preamble:
            known = replace(known, rate=layout.head([0])[known.preamble - 1, 0])
            layout = replace(layout, first_line=layout.first_line + known.preamble, rows=layout.rows[known.preamble :])
        devices = roles.assign(entry, layout, known, hints.columns)
        streams = [Stream(entry, layout, known, columns, device) for device, columns in devices.items()]
        if not (streams := [part for stream in streams for part in _by_rows(stream)]):
            raise NotARecordingError(f"{entry.name} has no rows of acceleration or rotation")
        return streams


def _cells(table: pd.DataFrame, column: int) -> "pd.Series":
    codes, cells = pd.factorize(table.loc[:, column])
    return pd.Series(np.array([*(tidy_name(str(cell)) for cell in cells), ""], object)[codes])


def _by_rows(stream: Stream) -> Iterator[Stream]:
    """A column may say which device each row is from, and another which sensor."""
    texts = {role: stream.columns.texts[role] for role in (DEVICE, SENSOR) if role in stream.columns.texts}
    kinds: dict[tuple[str, ...], int] = {}
    for chunk in stream.chunks() if texts else ():
        whole = chunk.table.loc[np.isfinite(stream.values(chunk.table)[:, :3]).all(axis=1)]
        for cells, count in (
            pd.concat([_cells(whole, c) for c in texts.values()], axis=1).value_counts(sort=False).items()
        ):
            kinds[cells] = kinds.get(cells, 0) + count  # type: ignore
        if len(kinds) > _MOST_STREAMS:
            raise ViperharError(f"{stream.entry.name} names over {_MOST_STREAMS} devices or sensors; give --columns")
    kinds = {cells: count for cells, count in kinds.items() if count >= _FEWEST_ROWS}
    if len(kinds) < 2:
        yield stream
        return
    parts = []
    for cells in kinds:
        named = dict(zip(texts, cells, strict=True))
        sensor = stream.format.sensor_codes.get(named.get(SENSOR, "")) or words.sensor_named(named.get(SENSOR, ""))
        part = replace(stream, only=dict(zip(texts.values(), cells, strict=True)))
        if sensor and len(stream.columns.sensors) == 1:
            del named[SENSOR]
            part = replace(part, columns=replace(part.columns, sensors={sensor: stream.columns.sensors[stream.sensor]}))
        elif SENSOR in named and any(words.sensor_named(other[-1]) == ACCELERATION for other in kinds):
            sensor = OTHER  # such as a barometer's rows among an accelerometer's
        if sensor != OTHER:
            parts.append(replace(part, device="-".join(filter(None, (stream.device, *named.values())))))
    several = len({part.device for part in parts}) > 1
    yield from (part if several else replace(part, device=stream.device) for part in parts)
