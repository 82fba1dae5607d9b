"""Watches a file's values for what would quietly spoil a result."""

import numpy as np
import pandas as pd

from ..recording import COUNTS_PER_G, Floats

_SLOW_HZ = 30


class Quality:
    def __init__(self, scales: Floats, acceleration: bool) -> None:
        """`scales` turn the file's units into the board's counts."""
        self._scales, self._acceleration = scales, acceleration
        self.rows = self.skipped = self._repeats = self._beyond = self._at_limit = self._partial = 0
        self._magnitude = 0.0
        self._example = ""

    @property
    def mean_magnitude_g(self) -> float:
        return self._magnitude / max(self.rows, 1) if self._acceleration else 0.0

    def add(self, values: Floats, skipped: int, unread: pd.DataFrame) -> None:
        self.skipped += skipped
        if len(unread) and not self._example:
            cells = " ".join(map(str, unread.iloc[0].dropna()))
            self._example = f", the first being data row {unread.index.to_numpy()[0] + 1} ({cells[:60]})"
        if not len(values):
            return
        counts = np.abs(np.nan_to_num(values) * self._scales)
        self.rows += len(values)
        self._partial += int(np.isnan(values).any(axis=1).sum())
        self._magnitude += float(np.linalg.norm(counts[:, :3], axis=1).sum()) / COUNTS_PER_G
        self._repeats += int((np.diff(values[:, :3], axis=0) == 0).all(axis=1).sum())
        self._beyond += int((counts > 32768).any(axis=1).sum())
        # A sensor that saturates gives its greatest value again and again; free motion touches its peak once.
        peaks = counts[:, :3].max()
        at_peak = int((counts[:, :3] > peaks * (1 - 1e-4)).any(axis=1).sum())
        ranges = np.array([2, 4]) * COUNTS_PER_G
        if self._acceleration and at_peak >= 3 and np.isclose(peaks, ranges, rtol=0.025).any():
            self._at_limit += at_peak

    def warnings(self, rate_hz: float | None) -> list[str]:
        found = []
        if self.skipped:
            found.append(f"{self.skipped:,} rows are unreadable and left out{self._example}")
        if self._partial:
            found.append(f"{self._partial:,} rows lack the gyroscope, which is filled in from their neighbours")
        if self._at_limit:
            found.append(f"{self._at_limit:,} rows are clipped at the sensor's limit; record with a wider range")
        if self._beyond:
            found.append(
                f"{self._beyond:,} rows pass 8 g or 2048 dps and are clipped; check --acc-unit and --gyro-unit"
            )
        fresh = (rate_hz or 0) * (1 - self._repeats / max(self.rows, 1))
        if rate_hz and fresh < _SLOW_HZ:
            found.append(f"it has only {fresh:.3g} new values a second, which blurs quick motion; record at 50 Hz")
        return found
