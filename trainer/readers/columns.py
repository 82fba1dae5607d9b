"""Which column holds what: from the header's words, or failing that from the values."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ..errors import ViperharError
from .entries import Entry, NotARecordingError
from .hints import Hints
from .layout import Layout, is_number

ACCELERATION, LINEAR, GRAVITY, GYROSCOPE, OTHER = "acceleration", "linear acceleration", "gravity", "gyroscope", "other"
# What the words of a column's name say it measures. The first match holds.
_SENSORS = (
    (OTHER, r"uncalib|bias|magnet|compass|orient|euler|attitude|quat|^(mag|m|b|q)$"),
    (GRAVITY, r"grav(?!.*acc)(?!.*incl)"),
    (GYROSCOPE, r"g[yi]ro|gyr|rotation|angular|drehrate|^(g|w|gy|omega)$"),
    (LINEAR, r"user|linear|without|body|^lin"),
    (ACCELERATION, r"acc|acel|beschl|versnel|force|^(a|ac|gf)$"),
)
# The same for a file's name, where "rotation" or "user" may as well be an activity or a person.
_FILES = (
    (OTHER, r"uncalibrated|magnetometer|^(compass|orientation|location|barometer|metadata)$"),
    (GRAVITY, r"(?<![a-z])gravity(?![a-z])"),
    (GYROSCOPE, r"(?<![a-z])gyr(o|oscope)?(?![a-z])"),
    (LINEAR, r"linear[-_ ]?acc"),
    (ACCELERATION, r"(?<![a-z])acc(el(erometer|eration)?)?(?![a-z])"),
)
_TIME = re.compile(r"time|^(t|ts|ms|us|millis|micros|sec|seconds?)$|elapsed|epoch|zeit|temps|t(i?e)mpo|tijd|^date")
_ACTIVITY = re.compile(r"(activity|label|class|exercise|gesture|annotation|act)s?(name|label|id|code|type)?")
_SUBJECT = re.compile(r"(subject|person|participant|user|subj|volunteer)(name|id|no|number)?")
_ROLES = ("time", "ax", "ay", "az", "gx", "gy", "gz", "activity", "subject")
_UNIT = r"\s*[(\[](.*)[)\]]|[_ ](g|mg|dps|mdps|deg_?s|rad_?s|rps|m_?s_?2|mps2|s|ms|us|ns)$"


class Axes(NamedTuple):
    columns: tuple[int, ...]  # x, y, z
    unit: str = ""  # as the file gives it, or as its app is known to use


@dataclass
class Columns:
    sensors: dict[str, Axes]
    time: int | None = None
    time_unit: str = ""
    activity: int | None = None
    subject: int | None = None
    doubt: str = ""

    def describe(self, width: int) -> str:
        """In the form that --columns takes; gravity that is added to the acceleration is marked +."""
        roles = {self.time: "time", self.activity: "activity", self.subject: "subject"}
        for sensor, axes in self.sensors.items():
            prefix = "g" if sensor == GYROSCOPE else "+" if sensor == GRAVITY and len(self.sensors) > 1 else "a"
            roles |= {column: prefix + axis for column, axis in zip(axes.columns, "xyz", strict=True)}
        return ",".join(roles.get(column, "_") for column in range(width))


def _sensor_named(text: str) -> str | None:
    letters = re.sub(r"[\W\d_]|axis|raw", "", text.lower())
    return next((sensor for sensor, pattern in _SENSORS if re.search(pattern, letters)), None)


def sensor_of_file(entry: Entry) -> str | None:
    """By its name, or else its folder's."""
    for name in (entry.stem, *entry.parts[-2:-1]):
        for sensor, pattern in _FILES:
            if re.search(pattern, name.lower()):
                return sensor
    return None


def assign(entry: Entry, layout: Layout, hints: Hints) -> Columns:
    names = [_split_unit(name) for name in layout.header or [""] * layout.width]
    if hints.columns:
        return _as_told(hints.columns, [unit for _, unit in names], layout.width)
    columns = _by_name(entry, names) if layout.header else None
    if columns is None or not columns.sensors:
        columns = _by_position(entry, layout, columns)
    return columns


def _split_unit(name: str) -> tuple[str, str]:
    match = re.search(_UNIT, name, re.IGNORECASE)
    return (name[: match.start()], (match[1] or match[2] or "").strip()) if match else (name, "")


def _as_told(text: str, units: list[str], width: int) -> Columns:
    roles = [role.strip().lower() for role in text.split(",")]
    at = {role: column for column, role in enumerate(roles) if role not in ("_", "")}
    triples = {sensor: [at.get(p + axis) for axis in "xyz"] for sensor, p in ((ACCELERATION, "a"), (GYROSCOPE, "g"))}
    whole = {sensor: tuple(c for c in triple if c is not None) for sensor, triple in triples.items()}
    repeated = len(at) < sum(role not in ("_", "") for role in roles)
    if repeated or set(at) - set(_ROLES) or {len(triple) for triple in whole.values()} not in ({3}, {0, 3}):
        raise ViperharError(f"--columns takes each of {', '.join(_ROLES)} at most once, axes in threes, and _")
    if max(at.values()) >= width:
        raise ViperharError(f"--columns lists {len(roles)} columns, but the file has {width}")
    units = units + [""] * width
    sensors = {sensor: Axes(triple, units[triple[0]]) for sensor, triple in whole.items() if triple}
    time = at.get("time")
    return Columns(sensors, time, "" if time is None else units[time], at.get("activity"), at.get("subject"))


def _by_name(entry: Entry, names: list[tuple[str, str]]) -> Columns:
    plain = [re.sub(r"[\W_]", "", name.lower()) for name, _ in names]
    families: dict[tuple[str, str], dict[str, int]] = {}
    for column, (name, unit) in enumerate(names):
        words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
        axis = re.search(r"(?<![a-z])[xyz](?![a-z])", words) or re.search(r"[xyz](?=\d*$)|^[xyz]", words)
        if axis:
            family = re.sub(r"[\W_]|axis", "", words[: axis.start()] + words[axis.end() :])
            families.setdefault((family, unit), {}).setdefault(axis[0], column)
    triples = {key: tuple(axes[axis] for axis in "xyz") for key, axes in families.items() if len(axes) == 3}

    columns = Columns({})
    sensor_logger = "secondselapsed" in plain
    toolbox = any(family == "gf" for family, _ in triples)
    # Total acceleration goes first, since some apps give the name "acceleration" to what is left without gravity.
    for (family, unit), triple in sorted(triples.items(), key=lambda item: not re.search("total|gf", item[0][0])):
        sensor = _sensor_of_unit(unit) or _sensor_named(family)
        if len(triples) == 1 and (sensor is None or family == "g"):
            sensor = _sensor_of_unit(unit) or sensor_of_file(entry) or ACCELERATION
        if sensor in columns.sensors and sensor != OTHER and not toolbox:
            columns.doubt = f"it has more than one {sensor}, and the first is used"
        elif sensor and sensor not in columns.sensors:
            si = sensor_logger or family == "w" or "rotationrate" in family
            known = ("rad/s" if sensor == GYROSCOPE else "m/s2") if si else "g" if family == "gf" else ""
            columns.sensors[sensor] = Axes(triple, unit or known)
    if list(columns.sensors) == [OTHER]:
        raise NotARecordingError(f"{entry.name} holds neither acceleration nor rotation; if it does, give --columns")
    columns.sensors.pop(OTHER, None)
    if ACCELERATION in columns.sensors:
        columns.sensors = {sensor: axes for sensor, axes in columns.sensors.items() if sensor not in (LINEAR, GRAVITY)}

    times = sorted((c for c, name in enumerate(plain) if _TIME.search(name)), key=lambda c: plain[c] == "date")
    if times:
        columns.time = times[0]
        columns.time_unit = names[times[0]][1] or plain[times[0]]
    columns.activity = next((c for c, name in enumerate(plain) if _ACTIVITY.fullmatch(name)), None)
    columns.subject = next((c for c, name in enumerate(plain) if _SUBJECT.fullmatch(name)), None)
    return columns


def _sensor_of_unit(unit: str) -> str | None:
    return GYROSCOPE if re.search(r"dps|(deg|rad|°)\w*\W?s", unit.lower()) else OTHER if unit in ("uT", "µT") else None


def _by_position(entry: Entry, layout: Layout, named: Columns | None) -> Columns:
    """[subject] [activity] [time] x y z [gx gy gz] [activity], passing over fixed marks such as START and END."""
    cells = list(zip(*layout.rows, strict=False))
    numeric = [c for c, column in enumerate(cells) if sum(map(is_number, column)) >= 0.9 * len(column)]
    columns = named or Columns({})
    if columns.time is None:
        clocks = [c for c, column in enumerate(cells) if re.search(r"\d:\d\d", column[0]) and c not in numeric]
        columns.time = next(iter(clocks + [c for c in numeric[:-3] if _rises(cells[c])]), None)
    if not named:
        marks = r"(?i)start|end|data|imu|.*\d:\d\d.*|[\d./-]*|.*\W"
        words = [c for c, column in enumerate(cells) if c not in numeric and not re.fullmatch(marks, column[0])]
        columns.activity = next(iter(words), None)
        if numeric and numeric[0] < (columns.activity or 0) < (columns.time or 0):
            columns.subject = numeric[0]
    rest = [c for c in numeric if c not in (columns.time, columns.activity, columns.subject)]
    if len(rest) not in (3, 6, 9):
        error = NotARecordingError if len(rest) < 3 else ViperharError
        raise error(f"cannot tell which columns of {entry.name} are x, y and z; give --columns, such as time,ax,ay,az")
    if len(rest) == 3:
        sensor = sensor_of_file(entry) or ACCELERATION
        if sensor == OTHER:
            raise NotARecordingError(f"by its name, {entry.name} is not acceleration; if it is, give --columns")
        columns.sensors = {sensor: Axes(tuple(rest))}
    else:
        columns.sensors = {ACCELERATION: Axes(tuple(rest[:3])), GYROSCOPE: Axes(tuple(rest[3:6]))}
    if named:
        columns.doubt = "its header does not name the axes, so they are taken in order"
    return columns


def _rises(column: tuple[str, ...]) -> bool:
    values = [float(cell.replace(",", ".")) for cell in column if re.fullmatch(r"\d+[.,]?\d*", cell)]
    steps = [later - earlier for earlier, later in pairwise(values)]
    return bool(steps) and values[-1] > values[0] and sum(step >= 0 for step in steps) >= 0.95 * (len(column) - 1)
