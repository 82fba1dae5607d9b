"""Turns a column of times, in any of the usual forms, into seconds."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime

import numpy as np
import pandas as pd

from ..errors import ViperharError
from ..recording import Floats
from .hints import RATES_HZ, TIME_UNITS
from .layout import Layout

DAY = 86400
DATE_AND_TIME, TIME_OF_DAY = "date and time", "time of day"
ISO = r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(\.\d+)?\s*(Z|[+-][\d:]+)?$"
DATE = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?=[ T,])"
_TIME = r"(?:(\d+):)?(\d+):(\d\d)(?:[.,:](\d+))?\s*([AaPp][Mm])?"
_WORDS = {
    "ms": r"ms|.*milli.*|.*(time|stamp|epoch)ms",
    "us": r"[uµμ]s|.*micro.*",
    "ns": r"ns|.*nano.*",
    "s": r"s|sec.*",
}
_UNIX_TIMES = (1e9, 4e9)  # from 2001 to 2096


class NoClockError(ViperharError):
    """The file can still be described."""


class Clock:
    """Decides on the form from the first rows, and then reads any rows in order."""

    def __init__(self, layout: Layout, first: "pd.Series", said: str, tick: float, date_order: str | None) -> None:
        """`said` is the unit in the header, and `tick` the seconds in one count, if that is known for sure."""
        self._layout, self._last, self.tick = layout, np.nan, tick
        self._days: dict[str, float] = {}  # from the first date to each
        self._orders = [date_order] if date_order else ["dmy", "mdy"]
        self._example = example = next(
            (str(c).strip() for c in first.dropna().head(1000) if re.search(r"\d", str(c))), ""
        )
        if re.match(ISO, example) or pd.api.types.is_datetime64_any_dtype(first):
            self.form = DATE_AND_TIME
        elif example and np.isfinite(numbers := layout.numbers(first)).sum() >= first.count() / 2:
            self.tick = tick or TIME_UNITS[unit_named(said) or _likely_unit(numbers[np.isfinite(numbers)])]
            self.form = next(
                (unit for unit in TIME_UNITS if TIME_UNITS[unit] == self.tick), f"{1 / self.tick:g} a second"
            )
        elif re.search(_TIME, example):
            self.form = TIME_OF_DAY
        else:
            raise NoClockError(f"cannot read {example!r} as a time; give --rate, or --columns")

    def seconds(self, column: "pd.Series") -> Floats:
        """NaN where a cell is not a time."""
        if self.form == DATE_AND_TIME:
            return unix_times(column)
        if self.form != TIME_OF_DAY:
            return self._layout.numbers(column) * self.tick
        text = column.astype(str).str.strip()
        seconds = times_of_day(text)
        if re.match(DATE, self._example):
            codes, dates = pd.factorize(text.str.replace(r"[ T,].*", "", regex=True))
            return seconds + DAY * np.array([*map(self._day, dates), np.nan])[codes]
        if (known := np.isfinite(seconds)).any():  # run on past midnight
            before = seconds[known][0] if np.isnan(self._last) else self._last
            seconds[known] = np.unwrap(np.append(before, seconds[known]), period=DAY)[1:]
            self._last = seconds[known][-1]
        return seconds

    def zeros(self, first_time: float) -> list[datetime]:
        """The moments that its zero could be, in the zone of the wearer's watch; none if it has no dates."""
        if self.form == DATE_AND_TIME:
            try:
                zone = pd.Timestamp(self._example).tzinfo
            except ValueError:
                return []
            return [datetime.fromtimestamp(0, zone or UTC).replace(tzinfo=zone)]
        if self._days:
            days = {read_date(next(iter(self._days)), order) for order in self._orders}
            return [datetime.combine(day, datetime.min.time()) for day in days if day]
        if _UNIX_TIMES[0] < first_time < _UNIX_TIMES[1]:
            return [datetime.fromtimestamp(0, datetime.fromtimestamp(first_time).astimezone().tzinfo)]
        return []

    def _day(self, text: str) -> float:
        """Of the two orders of a date such as 04/03, the one that keeps the recording shortest is right."""
        if text not in self._days:
            first = next(iter(self._days), text)
            pairs = {order: (read_date(first, order), read_date(text, order)) for order in self._orders}
            days = {order: (end - start).days for order, (start, end) in pairs.items() if start and end}
            if not days:
                return np.nan
            self._days[text] = least = min(days.values(), key=abs)
            self._orders[:] = [order for order in days if days[order] == least]
        return self._days[text]


def unit_named(text: str) -> str | None:
    return next((unit for unit, words in _WORDS.items() if re.fullmatch(words, text.lower())), None)


def unix_times(column: "pd.Series") -> Floats:
    """A time with no zone is taken as UTC."""
    if not pd.api.types.is_datetime64_any_dtype(column):
        column = column.astype(str).str.strip()
    moments = pd.to_datetime(column, format="ISO8601", utc=True, errors="coerce")
    return (moments - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy(float)


def times_of_day(text: "pd.Series", short_is_hours: bool = False) -> Floats:
    """In seconds. A short time, such as 10:15, is minutes and seconds unless `short_is_hours`."""
    parts = text.str.extract(_TIME)
    hours, minutes, seconds = (parts[n].to_numpy(float, na_value=np.nan) for n in range(3))
    if short_is_hours:
        hours, minutes, seconds = np.where(np.isnan(hours), (minutes, seconds, 0 * seconds), (hours, minutes, seconds))
    half = parts[4].fillna("").str.lower().to_numpy()
    hours = np.where(half == "", np.nan_to_num(hours), hours % 12 + 12 * (half == "pm"))
    return 3600 * hours + 60 * minutes + seconds + ("0." + parts[3].fillna("0")).to_numpy(float)


def read_date(text: str, order: str) -> date | None:
    """`order` is dmy or mdy, and does not matter if the year comes first."""
    with suppress(ValueError, OverflowError):
        a, b, c = map(int, re.split(r"[-/.]", text))
        year, month, day = (a, b, c) if a > 31 else (c, b, a) if order == "dmy" else (c, a, b)
        return date(year + 2000 * (year < 100), month, day)
    return None


def typical_step(times: Floats) -> float:
    """The usual time between rows, even where a coarse clock gives several rows the same time; 0 if there is none."""
    changes = np.flatnonzero(np.diff(times))
    if len(changes) < 2:
        return float(np.ptp(times)) / max(len(times) - 1, 1)
    steps = np.diff(times[changes + 1]) / np.diff(changes)
    # Some loggers write in bursts, so the median is taken over runs of rows, where there are enough.
    runs = (times[16:] - times[:-16]) / 16
    return float(np.median(runs if len(runs) > 100 and len(changes) > len(times) / 4 else steps))


def _likely_unit(values: Floats) -> str:
    """The units are a thousandfold apart, so only one gives a rate at which motion is ever recorded."""
    step = abs(typical_step(values))
    if step == 1 and (np.diff(values) == 1).mean() > 0.9:
        raise NoClockError("its time only counts the rows; give --rate, or --time-unit")
    for unit, seconds in TIME_UNITS.items():
        if _UNIX_TIMES[0] < values[0] * seconds < _UNIX_TIMES[1] and 0 < step * seconds < 1:
            return unit
    for unit, seconds in TIME_UNITS.items():
        if step > 0 and RATES_HZ[0] <= 1 / (step * seconds) < 1000 * RATES_HZ[0]:
            return unit
    raise NoClockError("its times fit no unit; give --time-unit, or --rate")
