"""Works out the units of acceleration and rotation. Gravity is the yardstick: it is always 1 g."""

import math
import re
from typing import NamedTuple

from ..errors import ViperharError
from ..recording import Floats
from .evidence import Force, Turning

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
_COUNTS_PER_DPS = (131, 65.5, 32.8, 16.4)  # an MPU-6050's, from its range at power-on to its widest
_SOME_AGREEMENT, _CLOSE_AGREEMENT = 0.4, 0.85
_FASTEST_DPS = 500  # that ordinary movement keeps up
_FASTEST_RAD_S = 40  # no limb turns faster, and no cheap gyroscope measures it


class Unit(NamedTuple):
    name: str
    counts: float  # in one g, or in one degree a second
    warning: str = ""
    refusal: str = ""


def shows_gravity(values: Floats, surely: bool = False) -> bool:
    """In some usual unit."""
    return len(values) > 3 and bool(_by_gravity(Force.of(values, 50), surely))


def acceleration(own: Force, pooled: Force, said: str, told: str | None, with_gravity: bool = True) -> Unit:
    """`said` is what the header or the format gives, and `told` what the user does.

    Files of one form share the unit that `pooled` shows, but for one whose own gravity leaves no doubt.
    """
    seen = (_by_gravity(own, surely=True) or _by_gravity(pooled)) if with_gravity else None
    unit = _told(told, _PER_G, "--acc-unit") if told else _spelled(said, _PER_G) or seen
    if unit is None and pooled.magnitude > 16:
        problem = f"cannot tell the unit of acceleration, which is typically {pooled.magnitude:.4g}; give --acc-unit"
        return Unit("unknown", pooled.magnitude, refusal=problem)
    doubt = "" if unit else "; its unit is taken to be g, so give --acc-unit if it is not"
    unit = unit or Unit("g", 1)
    steady = pooled.steady / unit.counts
    if with_gravity and not 0.6 < steady < 1.4 and not seen:
        advice = "a board feels 1 g of gravity, so use an export that includes it, or correct --acc-unit"
        what = "gravity seems to be removed" if steady < 1 else "the values are too large"
        return unit._replace(warning=f"{what} (the steady part is {steady:.2f} g); {advice}{doubt}")
    if seen and not 0.7 < seen.counts / unit.counts < 1.4:
        return unit._replace(warning=f"it is read as {unit.name}, but looks like {seen.name}; check --acc-unit")
    if seen and own.magnitude < 0.4 * unit.counts:
        return unit._replace(warning="it has no gravity, unlike the other files of its form")
    return unit


def _by_gravity(force: Force, surely: bool = False) -> Unit | None:
    """The steady part is nearer to 1 g in vigorous motion, and the magnitude in turning motion."""
    if not force.steady > 0.5 * force.magnitude > 0:
        return None
    candidates = [Unit(*pair) for pair in _PER_G.items()] + [_counts(n) for n in _COUNTS_PER_G if force.whole]
    by_steady, by_magnitude = _nearest(candidates, force.steady, 1.15), _nearest(candidates, force.magnitude, 1.45)
    return by_steady if surely else by_steady or by_magnitude


def rotation(turning: Turning, said: str, told: str | None, acceleration_unit: str, timed: bool) -> Unit:
    """With a clock, how fast gravity turns is the yardstick."""
    if unit := (_told(told, _PER_DPS, "--gyro-unit") if told else _spelled(said, _PER_DPS)):
        return unit
    dps, radians = (Unit(name, _PER_DPS[name]) for name in ("dps", "rad/s"))
    measured = turning.counts_per_dps if timed and turning.agreement > _SOME_AGREEMENT else 0
    if not turning.fastest:
        return dps
    if not turning.fractions:
        in_counts = acceleration_unit not in ("g", "m/s2")
        unit = _counts(_COUNTS_PER_DPS[0 if in_counts else -1]) if in_counts or turning.fastest > _FASTEST_DPS else dps
        if turning.agreement > _CLOSE_AGREEMENT:
            unit = _nearest([dps, *map(_counts, _COUNTS_PER_DPS)], measured, 1.3) or unit
    elif turning.fastest > _FASTEST_RAD_S:
        return dps
    elif unit := _nearest([dps, radians], measured, 3):
        return unit
    else:
        unit = radians if acceleration_unit == "m/s2" else dps  # people mostly keep to one system of units
    return unit._replace(warning=f"the gyroscope's unit is unclear, and is taken to be {unit.name}; give --gyro-unit")


def _nearest(units: list[Unit], counts: float, tolerance: float) -> Unit | None:
    return next((unit for unit in units if 1 / tolerance < counts / unit.counts < tolerance), None)


def _counts(count: float) -> Unit:
    return Unit(f"{count:g} counts", count)


def _spelled(text: str, units: dict[str, float]) -> Unit | None:
    text = text.lower().replace(" ", "")
    if re.fullmatch(r"\d+\.?\d*", text) and float(text):
        return _counts(float(text))
    return next((Unit(name, units[name]) for name in units if re.fullmatch(_SPELLINGS[name], text)), None)


def _told(text: str, units: dict[str, float], option: str) -> Unit:
    if unit := _spelled(text, units):
        return unit
    raise ViperharError(f"{option} must be {', '.join(units)} or a number of counts")
