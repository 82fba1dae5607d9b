"""An even clock for samples that were stamped in bursts as they arrived, or only to the whole second."""

from typing import NamedTuple

import numpy as np
from scipy.signal import savgol_filter

from ..recording import Floats
from .resample import GAP_SECONDS

_LONGEST_PERIOD = 5.0  # from one burst to the next, in seconds
_SLOWEST_ARRIVAL = 0.005  # between the rows of a burst
_SMOOTHED_OVER = 33  # bursts


class Bursts(NamedTuple):
    step: float  # between samples, in seconds
    period: float

    @classmethod
    def found_in(cls, times: Floats) -> "Bursts | None":
        """If most rows come far too soon after the last."""
        steps = np.diff(times)
        steps = steps[(steps >= 0) & (steps < _LONGEST_PERIOD)]
        if len(steps) < 8:
            return None
        soon = steps <= min(steps.mean() / 4, _SLOWEST_ARRIVAL)
        starts = np.flatnonzero(~soon)
        if soon.mean() < 0.6 or len(starts) < 3 or steps[soon].sum() / len(starts) > GAP_SECONDS:
            return None
        periods = np.diff(np.cumsum(steps)[starts])
        usual = periods < 2.5 * np.median(periods)
        return cls(float(periods[usual].sum() / np.diff(starts)[usual].sum()), float(np.median(periods)))

    def evened(self, times: Floats) -> Floats:
        """Between gaps, a line through the bursts' starts, bent just enough to follow the sensor's drift."""
        steps = np.diff(times)
        broken = (steps < -GAP_SECONDS) | (steps > max(2.5 * self.period, GAP_SECONDS))
        return np.concatenate([self._line(run) for run in np.split(times, np.flatnonzero(broken) + 1)])

    def _line(self, times: Floats) -> Floats:
        rows = np.arange(len(times))
        # The first burst may have been joined part-way, so it says nothing.
        starts = np.flatnonzero(np.diff(times) > min(self.step / 2, 2 * _SLOWEST_ARRIVAL)) + 1
        if not len(starts):
            return times[0] + rows * self.step
        knots = np.array([starts, times[starts] - times[0] - starts * self.step])
        if len(starts) > 2:
            knots = np.asarray(savgol_filter(knots, min(_SMOOTHED_OVER, len(starts) - 1 | 1), 1))
        return times[0] + rows * self.step + np.interp(rows, *knots)
