"""Works out the units of acceleration and rotation. Gravity is the yardstick: it is always 1 g."""

import math
import re
from typing import NamedTuple

import numpy as np

from ..errors import ViperharError
from ..recording import Floats

_PER_G = {"g": 1.0, "m/s2": 9.80665, "mg": 1000.0}
_PER_DPS = {"dps": 1.0, "rad/s": math.pi / 180, "mdps": 1000.0}
_SPELLINGS = {
    "g": r"g|gs|g'?s?-?force",
    "mg": r"mg|milli-?g",
    "m/s2": r"m.?s.{0,3}|mps2",
    "mdps": r"mdps",
    "dps": r"dps|(°|º|deg\w*).?s.*",
    "rad/s": r"rad.*|rps",
}
_COUNTS_PER_G = (16384, 8192, 4096, 2048, 256)
_COUNTS_PER_DPS = 131.0  # an MPU-6050's at power-on
_FASTEST_RAD_S = 40  # no limb turns faster, and no cheap gyroscope measures it


class Unit(NamedTuple):
    name: str
    counts: float  # in one g, or in one degree a second
    warning: str = ""
    refusal: str = ""


def acceleration(values: Floats, rate_hz: float, said: str, told: str | None, with_gravity: bool = True) -> Unit:
    """`said` is what the header gives, and `told` what the user does."""
    magnitude = float(np.median(np.linalg.norm(values, axis=1)))
    steady = _steady_part(values, rate_hz)
    seen = None
    if steady > 0.5 * magnitude > 0 and with_gravity:
        whole = np.array_equal(values, np.rint(values))
        candidates = [Unit(*pair) for pair in _PER_G.items()] + [_counts(n) for n in _COUNTS_PER_G if whole]
        # The steady part is nearer to 1 g in vigorous motion, and the magnitude in turning motion.
        for size, tolerance in ((steady, 1.15), (magnitude, 1.45)):
            seen = seen or next((unit for unit in candidates if 1 / tolerance < size / unit.counts < tolerance), None)

    unit = _told(told, _PER_G, "--acc-unit") if told else _spelled(said, _PER_G) or seen
    if unit is None and magnitude > 16:
        problem = f"cannot tell the unit of acceleration, which is typically {magnitude:.4g}; give --acc-unit"
        return Unit("unknown", magnitude, refusal=problem)
    doubt = "" if unit else "; its unit is taken to be g, so give --acc-unit if it is not"
    unit = unit or Unit("g", 1)
    if with_gravity and not 0.6 < steady / unit.counts < 1.4 and not seen:
        advice = "a board feels 1 g of gravity, so use an export that includes it, or correct --acc-unit"
        what = "gravity seems to be removed" if steady < unit.counts else "the values are too large"
        return unit._replace(warning=f"{what} (the steady part is {steady / unit.counts:.2f} g); {advice}{doubt}")
    if seen and not 0.7 < seen.counts / unit.counts < 1.4:
        return unit._replace(warning=f"it is read as {unit.name}, but looks like {seen.name}; check --acc-unit")
    return unit


def rotation(values: Floats, said: str, told: str | None, acceleration_unit: str) -> Unit:
    if unit := (_told(told, _PER_DPS, "--gyro-unit") if told else _spelled(said, _PER_DPS)):
        return unit
    fastest = float(np.percentile(np.abs(values), 99.5))
    if fastest and np.array_equal(values, np.rint(values)) and acceleration_unit not in ("g", "m/s2"):
        unit = _counts(_COUNTS_PER_DPS)
    elif fastest > _FASTEST_RAD_S or not fastest:
        return Unit("dps", 1)
    else:
        name = "rad/s" if acceleration_unit == "m/s2" else "dps"  # people mostly keep to one system of units
        unit = Unit(name, _PER_DPS[name])
    return unit._replace(warning=f"the gyroscope's unit is unclear, and is taken to be {unit.name}; give --gyro-unit")


def _steady_part(values: Floats, rate_hz: float) -> float:
    """The usual length of the mean over a second: gravity, if it is there."""
    rows = min(max(round(rate_hz), 1), len(values))
    seconds = values[: len(values) // rows * rows].reshape(-1, rows, 3)
    return float(np.median(np.linalg.norm(seconds.mean(axis=1), axis=1)))


def _counts(count: float) -> Unit:
    return Unit(f"{count:g} counts", count)


def _spelled(text: str, units: dict[str, float]) -> Unit | None:
    text = text.lower().replace(" ", "")
    return next((Unit(name, units[name]) for name in units if re.fullmatch(_SPELLINGS[name], text)), None)


def _told(text: str, units: dict[str, float], option: str) -> Unit:
    if re.fullmatch(r"\d+\.?\d*", text) and float(text):
        return _counts(float(text))
    if unit := _spelled(text, units):
        return unit
    raise ViperharError(f"{option} must be {', '.join(units)} or a number of counts")
