"""What a table's first rows show about its sensors, in a form that many files can pool."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..recording import Floats

_BLOCK_SECONDS = 0.25


class Force(NamedTuple):
    """Of acceleration, in the file's unit."""

    magnitude: float
    steady: float  # the usual length of the mean over a second: gravity, if it is there
    whole: bool  # numbers only

    @classmethod
    def of(cls, values: Floats, rate_hz: float) -> "Force":
        steady = np.linalg.norm(_blocks(values, min(max(round(rate_hz), 1), len(values))), axis=1)
        magnitude = np.linalg.norm(values, axis=1)
        return cls(float(np.median(magnitude)), float(np.median(steady)), np.array_equal(values, np.rint(values)))

    @classmethod
    def pooled(cls, parts: Sequence["Force"]) -> "Force":
        magnitude, steady, whole = zip(*parts, strict=True)
        return cls(float(np.median(magnitude)), float(np.median(steady)), all(whole))


class Turning(NamedTuple):
    """Of what may be a gyroscope, in the file's unit. All but the first two are sums of products."""

    fastest: float
    fractions: int  # values that are not whole numbers
    power: float
    offset: float  # the power of its mean
    level: float  # the power of its mean length
    unlike: float  # the power of what tells its changes from the acceleration's
    seen: float = 0  # how gravity turned, times itself
    both: float = 0
    foretold: float = 0  # how it would have turned, if these values were in rad/s

    @classmethod
    def of(cls, values: Floats, acceleration: Floats | None, rate_hz: float) -> "Turning":
        lengths, count = np.linalg.norm(values, axis=1), len(values)
        return cls(
            float(np.percentile(np.abs(values), 99.5)),
            int((values != np.rint(values)).sum()),
            float(lengths @ lengths),
            count * float(np.square(values.mean(axis=0)).sum()),
            count * float(lengths.mean()) ** 2,
            count * float((values if acceleration is None else values - acceleration).var(axis=0).sum()),
            *(() if acceleration is None else _turns(values, acceleration, rate_hz)),
        )

    @classmethod
    def pooled(cls, parts: Sequence["Turning"]) -> "Turning":
        fastest, *sums = zip(*parts, strict=True)
        return cls(float(np.percentile(fastest, 95, method="higher")), *map(sum, sums))

    @property
    def agreement(self) -> float:
        """The correlation between how gravity turned and how these values say that it did."""
        return self.both / (self.seen * self.foretold) ** 0.5 if self.seen * self.foretold else 0

    @property
    def counts_per_dps(self) -> float:
        return np.pi / 180 * self.foretold / self.both

    @property
    def is_gyroscope(self) -> bool:
        """It turns gravity; or it swings about zero as no magnetometer does, and is no copy of the acceleration."""
        swings = self.offset < self.power / 4 and self.level < 0.97 * self.power and self.unlike > self.power / 4
        return swings or self.agreement > 0.7


def _blocks(values: Floats, rows: int) -> Floats:
    return values[: len(values) // rows * rows].reshape(-1, rows, 3).mean(axis=1)


def _turns(rates: Floats, acceleration: Floats, rate_hz: float) -> tuple[float, float, float]:
    """Only where the acceleration is mostly gravity, as shown by its length."""
    rows = max(round(_BLOCK_SECONDS * rate_hz), 1)
    rates, down = _blocks(rates, rows), _blocks(acceleration, rows)
    if len(down) < 3 or not (usual := np.median(lengths := np.linalg.norm(down, axis=1))):
        return 0, 0, 0
    down, calm = down / usual, np.abs(lengths / usual - 1) < 0.15
    kept = calm[1:] & calm[:-1]
    seen = np.diff(down, axis=0)[kept]
    foretold = np.cross(down[1:] + down[:-1], rates[1:] + rates[:-1])[kept] / 4 * rows / rate_hz
    return float(np.vdot(seen, seen)), float(np.vdot(seen, foretold)), float(np.vdot(foretold, foretold))
