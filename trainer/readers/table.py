"""Reads a stream into runs at 50 Hz, in bounded memory, saying what it decided and doubts."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import ViperharError
from ..recording import COUNTS_PER_DPS, COUNTS_PER_G, RATE_HZ, Floats, Ints, tidy_name
from . import units
from .clock import NoClockError
from .entries import NotARecordingError, explained
from .evidence import Force, Turning
from .found import Doubt, Found
from .hints import Hints
from .layout import Chunk
from .quality import Quality
from .resample import Resampler, Run
from .streams import Stream
from .timing import Timing
from .words import ACTIVITY, GYROSCOPE, SUBJECT

MAX_DAYS = 31
_MAX_NAMES = 10_000
_MOST_WITNESSES = 100  # files that are looked at to settle the units of their form


class Start(NamedTuple):
    """What a stream's first chunk shows."""

    timing: Timing | NoClockError
    force: Force | None
    turning: Turning | None


class Table:
    def __init__(self, stream: Stream, hints: Hints, form: list["Table"]) -> None:
        """It joins `form`, the tables with which it pools its evidence."""
        self.stream, self.hints, self._form = stream, hints, form
        self.found = Found(decisions={"format": stream.format.name} | stream.layout.describe())
        self.names = [""]  # of subjects and activities, by their tags
        self.timing: Timing | None = None
        self.acceleration_unit = ""
        self._start: Start | None = None
        form.append(self)

    def read(self, origin: float | None = None, aligned: bool = False, part: bool = False) -> list[Run]:
        """With `aligned`, runs lie on one grid: through `origin`, or the first time. A `part` may lack gravity."""
        with explained(self.stream.entry):
            chunks = self.stream.chunks()
            first = next(chunks, None)
            start = self._look(first)
            scales = self._settle(start, part)
            quality, resampler = Quality(scales, bool(self.stream.motion)), None
            if timing := self.timing:
                origin = timing.first_time if origin is None else origin
                resampler = Resampler(timing.step, timing.tick, origin if aligned else None)
            for chunk in chain([first] if first else [], chunks):
                self._take(chunk, scales, quality, resampler)
        runs = resampler.finish() if resampler else []
        self._sum_up(quality, resampler)
        return runs

    def _look(self, first: Chunk | None) -> Start:
        stream = self.stream
        values = stream.values(first.table) if first else np.empty((0, 3))
        good = np.isfinite(values[:, :3]).all(axis=1)
        if not first or not good.any():
            raise NotARecordingError(f"{stream.entry.name} has no row of three axes; check --columns and --decimal")
        try:
            rows = Chunk(first.table.loc[good], first.captures[good], 0)
            timing = Timing(stream.layout, stream.format, stream.columns.clocks, rows, self.hints)
        except NoClockError as error:
            timing = error
        rate = 1 / timing.step if isinstance(timing, Timing) else RATE_HZ
        whole, turning = values[np.isfinite(values).all(axis=1)], None
        if GYROSCOPE in stream.columns.sensors and len(whole):
            turning = Turning.of(whole[:, -3:], whole[:, :3] if stream.motion else None, rate)
        self._start = Start(timing, Force.of(values[good, :3], rate) if stream.motion else None, turning)
        return self._start

    def _witnesses(self) -> Sequence[Start]:
        chosen = self._form[:: -(-len(self._form) // _MOST_WITNESSES)]
        for table in chosen:
            if table._start is None:
                with explained(table.stream.entry):
                    table._look(next(table.stream.chunks(), None))
        return [table._start for table in chosen if table._start]

    def _settle(self, own: Start, part: bool) -> Floats:
        """Decides on the clock, the gyroscope and the units. Returns what turns each value into the board's counts."""
        stream, hints, known, chosen = self.stream, self.hints, self.stream.format, {}
        witnesses, scales = self._witnesses(), []
        if isinstance(own.timing, Timing):
            self.timing, self.found.decisions["time"] = own.timing, own.timing.decision
            self._doubt("" if hints.rate or own.timing.clock else known.doubt)
        else:
            self.found.refusals.append(f"{stream.entry.name}: {own.timing}")
        if own.force:
            pooled = Force.pooled([start.force for start in witnesses if start.force])
            said = stream.motion[0].unit or known.acc_unit
            checkable = not (part or (said and len(stream.motion) > 1))  # a sum with gravity is sure to have it
            chosen["acc_unit"] = unit = units.acceleration(own.force, pooled, said, hints.acc_unit, checkable)
            self.acceleration_unit = unit.name
            scales += [(-1 if hints.flip_acc else 1) * COUNTS_PER_G / unit.counts] * 3
            if known.apple and not hints.flip_acc:
                self._doubt("Apple's acceleration has the opposite sign to a board's; --flip-acc turns it round")
        if axes := stream.columns.sensors.get(GYROSCOPE):
            turning = own.turning and Turning.pooled([start.turning for start in (own, *witnesses) if start.turning])
            if turning and (axes.named or hints.gyro_unit or turning.is_gyroscope):
                said, timed = axes.unit or known.gyro_unit, bool(self.timing)
                chosen["gyro_unit"] = unit = units.rotation(
                    turning, said, hints.gyro_unit, self.acceleration_unit, timed
                )
                scales += [COUNTS_PER_DPS / unit.counts] * 3
            else:
                self._leave_out_gyroscope(is_empty=not turning)
        for key, unit in chosen.items():
            self.found.decisions[key] = unit.name
            self._doubt(unit.warning)
            self.found.refusals += [f"{stream.entry.name}: {unit.refusal}"] if unit.refusal else []
        return np.array(scales)

    def _leave_out_gyroscope(self, is_empty: bool) -> None:
        columns = self.stream.columns
        sensors = dict(columns.sensors)
        unused = (*([] if is_empty else [sensors[GYROSCOPE]]), *columns.unused)
        del sensors[GYROSCOPE]
        self.stream = replace(self.stream, columns=replace(columns, sensors=sensors, unused=unused))

    def _take(self, chunk: Chunk, scales: Floats, quality: Quality, resampler: Resampler | None) -> None:
        table, texts = chunk.table, self.stream.columns.texts
        values = self.stream.values(table)
        times = self.timing.unevened(chunk) if self.timing else np.zeros(len(table))
        good = np.isfinite(values[:, :3]).all(axis=1) & np.isfinite(times)
        quality.add(values[good], chunk.too_long + int((~good).sum()), table.loc[~good])
        if resampler and self.timing and good.any():
            tags = (self._tags(table, texts.get(role))[good] for role in (SUBJECT, ACTIVITY))
            resampler.add(self.timing.evened(times[good]), _bridged(values[good]) * scales, *tags)
            if resampler.seconds > MAX_DAYS * 86400:
                raise ViperharError(f"{self.stream.entry.name} is over the limit of {MAX_DAYS} days; split it")

    def _sum_up(self, quality: Quality, resampler: Resampler | None) -> None:
        found, stream, columns = self.found, self.stream, self.stream.columns
        if self.timing:
            columns = replace(columns, clocks=() if self.timing.column is None else (self.timing.column,))
        found.decisions["columns"] = columns.describe(stream.layout.width)
        for axes in columns.unused[:1]:
            roles = replace(columns, sensors=columns.sensors | {GYROSCOPE: axes}).describe(stream.layout.width)
            where = f"columns {axes.columns[0] + 1} to {axes.columns[2] + 1}"
            self._doubt(
                f"{where} are left out, as nothing shows what they are; for a gyroscope, give --columns {roles}"
            )
        found.rows, found.mean_magnitude_g = quality.rows, quality.mean_magnitude_g
        if quality.skipped > max(quality.rows / 10, 5) and not self.hints.columns:
            found.refusals.append(f"{stream.entry.name}: {quality.warnings(None)[0]}; mend them, or give --columns")
        if resampler and resampler.seconds > 0:
            found.rate_hz = resampler.steps / resampler.seconds
            if resampler.gaps and self.timing and self.timing.clock:
                self._doubt(f"it has {resampler.gaps:,} gaps or jumps in time, and is split there")
            elif resampler.gaps:
                found.decisions["captures"] = "parted by blank lines"
        for warning in quality.warnings(found.rate_hz):
            self._doubt(warning)
        if stream.layout.guessed_encoding and not "".join(self.names).isascii():
            self._doubt("it is not UTF-8, so its names are read as cp1252; give --encoding if they look wrong")

    def _tags(self, table: pd.DataFrame, column: int | None) -> Ints:
        if column is None:
            return np.zeros(len(table), np.int64)
        codes, cells = pd.factorize(table.loc[:, column])
        if len(cells) + len(self.names) > _MAX_NAMES:
            raise ViperharError(f"column {column + 1} of {self.stream.entry.name} has too many names; check --columns")
        names = [*(tidy_name(str(cell)) for cell in cells), ""]  # an empty cell has the code -1
        self.names += [name for name in dict.fromkeys(names) if name not in self.names]
        return np.array([self.names.index(name) for name in names], np.int64)[codes]

    def _doubt(self, text: str) -> None:
        if text:
            self.found.doubts.append(Doubt(self.stream.entry.name, text))


def _bridged(values: Floats) -> Floats:
    """Fills in the gyroscope where it has fewer rows than the accelerometer."""
    if not np.isnan(values).any():
        return values
    return pd.DataFrame(values).interpolate(limit_direction="both").fillna(0).to_numpy()
