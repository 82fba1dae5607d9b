"""When each row of a table was taken: by a rate, or by the best of its clocks that can be read."""

import re
from copy import copy
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from ..recording import Floats
from . import words
from .bursts import Bursts
from .clock import TIME_OF_DAY, Clock, NoClockError, read_date, times_of_day, typical_step
from .formats import Format
from .hints import RATES_HZ, TIME_UNITS, Hints
from .layout import Chunk, Layout

_BETWEEN_CAPTURES = 2.0  # seconds that a blank line stands for, where there is no clock


class Timing:
    def __init__(self, layout: Layout, known: Format, clocks: tuple[int, ...], first: Chunk, hints: Hints) -> None:
        """Raises `NoClockError`. The rows of `first` must all be good."""
        self._layout, self._hints, self._first_capture = layout, hints, first.captures[0]
        self.clock: Clock | None = None
        self.column: int | None = None
        self._bursts: Bursts | None = None
        self.first_time = self.tick = 0.0  # a tick is longer than a step if several rows share each time
        banner = re.search(r"(\d+(?:\.\d+)?) ?Hz", " ".join(layout.titles))
        if hints.rate:
            self._use_rate(hints.rate, "as given")
            return
        errors = []
        for column in clocks:
            try:
                self._use_clock(column, first.table.loc[:, column], TIME_UNITS.get(hints.time_unit or "", known.tick))
                return
            except NoClockError as error:
                errors.append(error)
        if banner and float(banner[1]):
            self._use_rate(float(banner[1]), "from the title")
        elif known.rate:
            self._use_rate(known.rate, f"as in {known.name}")
        else:
            raise errors[0] if errors else NoClockError("it has no clock; give --rate")

    def unevened(self, chunk: Chunk) -> Floats:
        """NaN where a row has no time."""
        if self.clock and self.column is not None:
            return self.clock.seconds(chunk.table.loc[:, self.column])
        return (
            chunk.table.index.to_numpy(float) * self.step + (chunk.captures - self._first_capture) * _BETWEEN_CAPTURES
        )

    def evened(self, times: Floats) -> Floats:
        return self._bursts.evened(times) if self._bursts else times

    @property
    def is_time_of_day(self) -> bool:
        return bool(self.clock and self.clock.form == TIME_OF_DAY)

    def zeros(self) -> list[datetime]:
        """The moments that time 0 could be: by the clock, or else by a start in the title, as ActiGraph gives."""
        if self.clock:
            return self.clock.zeros(self.first_time)
        title = "\n".join(self._layout.titles)
        day, time = (re.search(rf"Start {part}\W+([\d/.:-]+)", title) for part in ("Date", "Time"))
        dates = {read_date(day[1], order) for order in filter(self._may_be, ("dmy", "mdy"))} if day else ()
        seconds = times_of_day(pd.Series([time[1] if time else ""]))[0]
        midnights = (datetime.combine(date, datetime.min.time()) for date in dates if date and seconds < 1e5)
        return [midnight + timedelta(seconds=seconds) for midnight in midnights]

    def _may_be(self, order: str) -> bool:
        said = re.search(r"date format ([dM])", " ".join(self._layout.titles))
        return order[0] == (self._hints.date_order or (said[1].lower() if said else order))[0]

    def _use_rate(self, rate: float, why: str) -> None:
        self.step, self.decision = _checked(1 / rate), f"{rate:g} Hz, {why}"

    def _use_clock(self, column: int, cells: "pd.Series", tick: float) -> None:
        name, unit = self._layout.name_and_unit(column)
        orders = list(filter(self._may_be, ("dmy", "mdy")))
        clock = Clock(self._layout, cells, unit or words.plain(name), tick, orders[0] if len(orders) == 1 else None)
        times = copy(clock).seconds(cells)  # a clock remembers its last time
        times = times[np.isfinite(times)]
        if len(times) < 2 or not np.ptp(times):
            raise NoClockError("its time does not move; give --rate")
        bursts = Bursts.found_in(times)
        self.step = _checked(bursts.step if bursts else typical_step(times))
        self.clock, self.column, self._bursts = clock, column, bursts
        steps = np.diff(times := self.evened(times))
        self.first_time, self.tick = times[0], float(np.median(steps[steps != 0]))
        self.decision = clock.form + (", evened out" if bursts else "")


def _checked(step: float) -> float:
    if step < 0:
        raise NoClockError("its time runs backwards; sort the rows")
    if not RATES_HZ[0] <= 1 / max(step, 1e-12) <= RATES_HZ[1]:
        raise NoClockError(f"its rows are {step:.3g} s apart; give --time-unit, or --rate")
    return step
