"""Reads any text table of motion into runs at 50 Hz, in bounded memory, saying what it decided and doubts."""

import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from itertools import chain

import numpy as np
import pandas as pd

from ..errors import ViperharError
from ..recording import COUNTS_PER_DPS, COUNTS_PER_G, RATE_HZ, Floats, Ints, tidy_name
from . import columns as roles
from . import layout, units
from .clock import Clock, NoClockError, typical_step
from .columns import ACCELERATION, GRAVITY, GYROSCOPE, LINEAR
from .entries import Entry, NotARecordingError
from .found import Found
from .hints import RATES_HZ, Hints
from .quality import Quality
from .resample import Resampler, Run

MAX_DAYS = 31
_MAX_NAMES = 10_000


class Table:
    """Making one reads only the file's start. `sensor` then says what it holds, and `read` gets the rest."""

    def __init__(self, entry: Entry, hints: Hints) -> None:
        self.entry, self.hints = entry, hints
        with explained(entry):
            self.layout = layout.sniff(entry, hints)
        self.columns = roles.assign(entry, self.layout, hints)
        sensors = self.columns.sensors
        self._motion = [sensors[sensor] for sensor in (ACCELERATION, LINEAR, GRAVITY) if sensor in sensors]
        self.sensor = ACCELERATION if len(self._motion) > 1 else min(sensors, key=lambda sensor: sensor == GYROSCOPE)
        self.found = Found(decisions=self.layout.describe() | {"columns": self.columns.describe(self.layout.width)})
        self.names = [""]  # of subjects and activities, by their tags
        self.first_time: float | None = None
        self.acceleration_unit = ""
        self._clock: Clock | None = None
        self._scales = np.ones(0)
        self._step = 0.0

    def read(self, origin: float | None = None, aligned: bool = False, part: bool = False) -> list[Run]:
        """With `aligned`, runs lie on one grid: through `origin`, or the first time. A `part` may lack gravity."""
        columns, found = self.columns, self.found
        text = [column for column in (columns.activity, columns.subject) if column is not None]
        with explained(self.entry):
            chunks = self.layout.chunks(self.entry, text)
            first = next(chunks)
            resampler = self._decide(first[0], part, origin, aligned)
            quality = Quality(self._scales, bool(self._motion))
            for table, too_long in chain([first], chunks):
                values, times = self._values(table), self._times(table)
                good = np.isfinite(values[:, :3]).all(axis=1) & np.isfinite(times)
                quality.add(values[good], too_long + int((~good).sum()), table.loc[~good])
                if resampler and good.any():
                    tags = (self._tags(table, column)[good] for column in (columns.subject, columns.activity))
                    resampler.add(times[good], _bridged(values[good]) * self._scales, *tags)
                    if resampler.seconds > MAX_DAYS * 86400:
                        raise ViperharError(f"{self.entry.name} is over the limit of {MAX_DAYS} days; split it")
        found.rows, found.mean_magnitude_g = quality.rows, quality.mean_magnitude_g
        if quality.skipped > max(quality.rows / 10, 5) and not self.hints.columns:
            found.refusals.append(f"{self.entry.name}: {quality.warnings(None)[0]}; mend them, or give --columns")
        runs = resampler.finish() if resampler else []
        if resampler and resampler.seconds > 0:
            found.rate_hz = resampler.steps / resampler.seconds
            if resampler.gaps:
                self._warn(f"it has {resampler.gaps:,} gaps or jumps in time, and is split there")
        for warning in quality.warnings(found.rate_hz):
            self._warn(warning)
        if self.layout.guessed_encoding and not "".join(self.names).isascii():
            self._warn("it is not UTF-8, so its names are read as cp1252; give --encoding if they look wrong")
        return runs

    def _decide(self, table: pd.DataFrame, part: bool, origin: float | None, aligned: bool) -> Resampler | None:
        """Settles the clock and the units from the first chunk."""
        hints, columns, decisions = self.hints, self.columns, self.found.decisions
        if GYROSCOPE in columns.sensors and self._motion and np.isnan(self._values(table)[:, 3:]).all():
            del columns.sensors[GYROSCOPE]
        values = self._values(table)
        if not np.isfinite(values[:, :3]).all(axis=1).any():
            raise NotARecordingError(f"{self.entry.name} has no row of three axes; check --columns and --decimal")
        if columns.doubt:
            self._warn(f"{columns.doubt}; give --columns to choose")
        tick = 0.0
        try:
            tick = self._decide_clock(table.loc[np.isfinite(values[:, :3]).all(axis=1)])
        except NoClockError as error:
            self.found.refusals.append(f"{self.entry.name}: {error}")
            self._clock, self._step = None, 0.0

        chosen = {}
        if self._motion:
            rate, said = 1 / self._step if self._step else RATE_HZ, self._motion[0].unit
            chosen["acc_unit"] = unit = units.acceleration(_whole(values[:, :3]), rate, said, hints.acc_unit, not part)
            self.acceleration_unit = unit.name
            self._scales = np.full(3, (-1 if hints.flip_acc else 1) * COUNTS_PER_G / unit.counts)
            if len(self._motion) > 1 and not hints.flip_acc:
                self._warn("an iPhone's acceleration has the opposite sign to a board's; --flip-acc turns it round")
        if axes := columns.sensors.get(GYROSCOPE):
            rotation = _whole(values[:, -3:])
            chosen["gyro_unit"] = unit = units.rotation(rotation, axes.unit, hints.gyro_unit, self.acceleration_unit)
            self._scales = np.append(self._scales, np.full(3, COUNTS_PER_DPS / unit.counts))
        for key, unit in chosen.items():
            decisions[key] = unit.name
            self._warn(unit.warning)
            self.found.refusals += [f"{self.entry.name}: {unit.refusal}"] if unit.refusal else []
        if self.found.refusals and not self._step:
            return None
        return Resampler(self._step, tick, (self.first_time if origin is None else origin) if aligned else None)

    def _decide_clock(self, table: pd.DataFrame) -> float:
        """Returns the clock's usual tick, which is longer than a step if several rows share each time."""
        column = self.columns.time
        banner = re.search(r"(\d+(?:\.\d+)?) ?Hz", " ".join(self.layout.titles))
        rate = self.hints.rate or (float(banner[1]) if banner and column is None else None)
        if rate:
            self.found.decisions["time"] = f"{rate:g} Hz, " + ("as given" if self.hints.rate else "from the title")
            self._step, self.first_time, tick = 1 / rate, 0.0, 0.0
        elif column is None:
            raise NoClockError("it has no clock; give --rate")
        else:
            self._clock = Clock(self.layout, table.loc[:, column], self.columns.time_unit, self.hints.time_unit)
            self.found.decisions["time"] = self._clock.form
            times = copy(self._clock).seconds(table.loc[:, column])  # a clock remembers its last time
            times = times[np.isfinite(times)]
            if len(times) < 2 or not np.ptp(times):
                raise NoClockError("its time does not move; give --rate")
            steps = np.diff(times)
            self._step, self.first_time, tick = typical_step(times), times[0], float(np.median(steps[steps != 0]))
            if self._step < 0:
                raise NoClockError("its time runs backwards; sort the rows")
        if not RATES_HZ[0] <= 1 / max(self._step, 1e-12) <= RATES_HZ[1]:
            raise NoClockError(f"its rows are {self._step:.3g} s apart; give --time-unit, or --rate")
        return tick

    def _values(self, table: pd.DataFrame) -> Floats:
        """Acceleration, as the sum of its parts, then rotation: in the file's units."""

        def axes(triple: roles.Axes) -> Floats:
            return np.column_stack([self.layout.numbers(table.loc[:, column]) for column in triple.columns])

        gyroscope = self.columns.sensors.get(GYROSCOPE)
        motion = [np.sum([axes(triple) for triple in self._motion], axis=0)] if self._motion else []
        return np.hstack(motion + ([axes(gyroscope)] if gyroscope else []))

    def _times(self, table: pd.DataFrame) -> Floats:
        if self._clock and self.columns.time is not None:
            return self._clock.seconds(table.loc[:, self.columns.time])
        return table.index.to_numpy(float) * self._step

    def _tags(self, table: pd.DataFrame, column: int | None) -> Ints:
        if column is None:
            return np.zeros(len(table), np.int64)
        codes, cells = pd.factorize(table.loc[:, column].fillna(""))
        if len(cells) + len(self.names) > _MAX_NAMES:
            raise ViperharError(f"column {column + 1} of {self.entry.name} has too many names; check --columns")
        names = [tidy_name(cell) for cell in cells]
        self.names += [name for name in dict.fromkeys(names) if name not in self.names]
        return np.array([self.names.index(name) for name in names], np.int64)[codes]

    def _warn(self, text: str) -> None:
        if text:
            self.found.warnings.append(f"{self.entry.name}: {text}")


@contextmanager
def explained(entry: Entry) -> Iterator[None]:
    try:
        yield
    except UnicodeError as error:
        raise ViperharError(f"{entry.name} has bytes that do not fit its encoding; give --encoding") from error
    except pd.errors.ParserError as error:
        raise ViperharError(f"{entry.name} is not a well-formed table ({error}); check its quotes") from error
    except (EOFError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, NotImplementedError) as error:
        raise ViperharError(f"cannot unpack {entry.name}: {error}; export it again") from error


def _whole(values: Floats) -> Floats:
    return values[np.isfinite(values).all(axis=1)]


def _bridged(values: Floats) -> Floats:
    """Fills in the gyroscope where it has fewer rows than the accelerometer."""
    if not np.isnan(values).any():
        return values
    return pd.DataFrame(values).interpolate(limit_direction="both").fillna(0).to_numpy()
