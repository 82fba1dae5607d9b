"""Turns a column of times, in any of the usual forms, into seconds."""

import re

import numpy as np
import pandas as pd

from ..errors import ViperharError
from ..recording import Floats
from .hints import RATES_HZ
from .layout import Layout

_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_WORDS = {
    "ms": r"ms|.*milli.*|.*(time|stamp|epoch)ms",
    "us": r"[uµμ]s|.*micro.*",
    "ns": r"ns|.*nano.*",
    "s": r"s|sec.*",
}
_TIME_OF_DAY = r"(?:(\d+):)?(\d+):(\d\d)(?:[.,:](\d+))?\s*([AaPp][Mm])?"
_DAY = 86400


class NoClockError(ViperharError):
    """The file can still be described."""


class Clock:
    """Decides on the form from the first rows, and then reads any rows in order."""

    def __init__(self, layout: Layout, first: "pd.Series", said: str = "", told: str | None = None) -> None:
        """`said` is what the header gives as the unit, and `told` what the user does."""
        if told is not None and told not in _UNITS:
            raise ViperharError(f"--time-unit must be one of {', '.join(_UNITS)}")
        self._layout = layout
        self._last = np.nan
        numbers = layout.numbers(first)
        example = next((str(cell).strip() for cell in first.dropna() if re.search(r"\d", str(cell))), "")
        if np.isfinite(numbers).sum() >= first.count() / 2 and example:
            named = next((unit for unit, words in _WORDS.items() if re.fullmatch(words, said.lower())), None)
            self.form = told or named or _likely_unit(numbers[np.isfinite(numbers)])
        elif re.match(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(\.\d+)?\s*(Z|[+-][\d:]+)?$", example):
            self.form = "date and time"
        elif re.search(_TIME_OF_DAY, example):
            self.form = "time of day"  # any date is left unread, since 01/02 could be either of two
        else:
            raise NoClockError(f"cannot read {example!r} as a time; give --rate, or --columns")

    def seconds(self, column: "pd.Series") -> Floats:
        """NaN where a cell is not a time."""
        if self.form in _UNITS:
            return self._layout.numbers(column) * _UNITS[self.form]
        text = column.astype(str).str.strip()
        if self.form == "date and time":
            moments = pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce")
            return (moments - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy(float)
        parts = text.str.extract(_TIME_OF_DAY)
        hours, minutes, seconds = (parts[n].to_numpy(float, na_value=np.nan) for n in range(3))
        half = parts[4].fillna("").str.lower().to_numpy()
        hours = np.where(half == "", np.nan_to_num(hours), hours % 12 + 12 * (half == "pm"))
        seconds = 3600 * hours + 60 * minutes + seconds + ("0." + parts[3].fillna("0")).to_numpy(float)
        if (known := np.isfinite(seconds)).any():  # run on past midnight
            before = seconds[known][0] if np.isnan(self._last) else self._last
            seconds[known] = np.unwrap(np.append(before, seconds[known]), period=_DAY)[1:]
            self._last = seconds[known][-1]
        return seconds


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
    for unit, seconds in _UNITS.items():
        if step > 0 and RATES_HZ[0] <= 1 / (step * seconds) < 1000 * RATES_HZ[0]:
            return unit
    raise NoClockError("its times fit no unit; give --time-unit, or --rate")
