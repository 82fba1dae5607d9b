"""Which column holds what. A role needs evidence: the user's word, a known format, the header, or physics."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..errors import ViperharError
from . import units, words
from .entries import Entry, NotARecordingError
from .formats import Format
from .layout import Layout, is_number
from .words import ACCELERATION, ACTIVITY, DEVICE, GRAVITY, GYROSCOPE, LINEAR, OTHER, SENSOR, SUBJECT, TIME

_ROLES = (TIME, "ax", "ay", "az", "gx", "gy", "gz", ACTIVITY, SUBJECT, DEVICE, SENSOR)
_MARK = r"(?i)start|end|data|imu|.*\d:\d\d.*|[\d./-]*|.*\W"  # fixed words and dates, which are no labels


class Axes(NamedTuple):
    columns: tuple[int, ...]  # x, y, z
    name: str = ""
    unit: str = ""  # as the header gives it
    sensor: str | None = None
    named: bool = True  # or else only its values can show what it is


@dataclass(frozen=True)
class Columns:
    sensors: dict[str, Axes] = field(default_factory=dict)
    clocks: tuple[int, ...] = ()  # the best first
    texts: dict[str, int] = field(default_factory=dict)  # the activity's, subject's, device's and sensor's
    unused: tuple[Axes, ...] = ()  # which could be motion, though nothing shows it

    def describe(self, width: int) -> str:
        """In the form that --columns takes; gravity that is added to the acceleration is marked +."""
        roles = dict.fromkeys(self.clocks[:1], TIME) | {column: role for role, column in self.texts.items()}
        for sensor, axes in self.sensors.items():
            prefix = "g" if sensor == GYROSCOPE else "+" if sensor == GRAVITY and len(self.sensors) > 1 else "a"
            roles |= {column: prefix + axis for column, axis in zip(axes.columns, "xyz", strict=True)}
        return ",".join(roles.get(column, "_") for column in range(width))


def assign(entry: Entry, layout: Layout, known: Format, told: str | None) -> dict[str, Columns]:
    """The columns of each device that lies side by side in the table. A lone one has no name."""
    if told:
        return {"": _as_listed(told, layout)}
    if known.columns:
        return {device: _by_file(entry, known, _as_listed(roles, layout)) for device, roles in known.columns.items()}
    others, triples = _from_header(layout, known)
    if not triples:
        others, triples = _from_values(entry, layout, others)
    if len(triples) == 1:
        sensor = triples[0].sensor if triples[0].name != "g" else words.sensor_named("", triples[0].unit)
        return {"": _by_file(entry, known, replace(others, sensors={sensor or ACCELERATION: triples[0]}), sensor)}
    return _devices(entry, others, [_by_gravity(axes, triples, layout) for axes in triples])


def _as_listed(text: str, layout: Layout) -> Columns:
    roles = [role.strip().lower() for role in text.split(",")]
    at = {role: column for column, role in enumerate(roles) if role not in ("_", "")}
    triples = {s: tuple(at[p + a] for a in "xyz" if p + a in at) for s, p in ((ACCELERATION, "a"), (GYROSCOPE, "g"))}
    repeated = len(at) < sum(role not in ("_", "") for role in roles)
    if repeated or set(at) - set(_ROLES) or set(map(len, triples.values())) not in ({3}, {0, 3}):
        raise ViperharError(f"--columns takes each of {', '.join(_ROLES)} at most once, axes in threes, and _")
    if max(at.values()) >= layout.width:
        raise ViperharError(f"--columns lists {len(roles)} columns, but the file has {layout.width}")
    return Columns(
        {sensor: Axes(triple, unit=layout.name_and_unit(triple[0])[1]) for sensor, triple in triples.items() if triple},
        (at[TIME],) if TIME in at else (),
        {role: at[role] for role in (ACTIVITY, SUBJECT, DEVICE, SENSOR) if role in at},
    )


def _from_header(layout: Layout, known: Format) -> tuple[Columns, list[Axes]]:
    families: dict[tuple[str, str], dict[str, int]] = {}
    clocks, texts = [], {}
    for column in range(len(layout.header or ())):
        name, unit = layout.name_and_unit(column)
        family, axis = words.split_axis(name)
        families.setdefault((family, unit), {}).setdefault(axis, column)
        role = known.roles.get(words.plain(name)) or words.role_named(name)
        if role == TIME:
            clocks.append(column)
        elif role in (ACTIVITY, SUBJECT, DEVICE, SENSOR):
            texts.setdefault(role, column)
    triples = []
    for (family, unit), axes in families.items():
        if set("xyz") <= set(axes):
            sensor = known.roles.get(words.plain(family)) or words.sensor_named(family, unit)
            triples.append(Axes(tuple(axes[axis] for axis in "xyz"), family, unit, sensor, bool(sensor)))
    clocks.sort(key=lambda column: words.plain(layout.name_and_unit(column)[0]) == "date")
    return Columns({}, tuple(clocks), texts), triples


def _from_values(entry: Entry, layout: Layout, others: Columns) -> tuple[Columns, list[Axes]]:
    """With no axes named: a clock rises, a label is a word, and the other numbers come in threes."""
    cells = list(zip(*layout.rows, strict=False))
    numeric = [c for c, column in enumerate(cells) if sum(map(is_number, column)) >= 0.9 * len(column)]
    worded = [c for c in range(len(cells)) if c not in numeric]
    if not others.clocks:
        clocks = [c for c in worded if re.search(r"\d:\d\d", cells[c][0])] + [
            c for c in numeric[:-3] if _rises(cells[c])
        ]
        others = replace(others, clocks=tuple(clocks[:1]))
    if labels := [c for c in worded if not layout.header and not re.fullmatch(_MARK, cells[c][0])]:
        role = SENSOR if words.sensor_named(cells[labels[0]][0]) and len(cells[labels[0]][0]) > 2 else ACTIVITY
        others = replace(others, texts={role: labels[0]})
        if numeric and numeric[0] < labels[0] < max(others.clocks, default=0):
            others.texts[SUBJECT] = numeric[0]
    rest = [c for c in numeric if c not in (*others.clocks, *others.texts.values())]
    if len(rest) in (3, 6, 9):
        return others, [Axes(tuple(rest[n : n + 3]), named=False) for n in range(0, len(rest), 3)]
    for axes in (Axes(tuple(rest[n : n + 3])) for n in range(len(rest) - 2)):
        if words.sensor_of_file(entry) != OTHER and units.shows_gravity(layout.head(axes.columns), surely=True):
            guess = replace(others, sensors={ACCELERATION: axes}).describe(layout.width).rstrip(",_")
            raise (NotARecordingError if layout.header else ViperharError)(
                f"cannot tell which columns of {entry.name} are which; if right, give --columns {guess}"
            )
    raise NotARecordingError(f"{entry.name} has no x, y and z of acceleration; if it has, give --columns")


def _rises(column: tuple[str, ...]) -> bool:
    values = [float(cell.replace(",", ".")) for cell in column if re.fullmatch(r"\d+[.,]?\d*", cell)]
    steps = [later - earlier for earlier, later in pairwise(values)]
    return bool(steps) and values[-1] > values[0] and sum(step >= 0 for step in steps) >= 0.95 * (len(column) - 1)


def _by_file(entry: Entry, known: Format, columns: Columns, by_header: str | None = None) -> Columns:
    """A lone x, y and z are what the format, the header or else the file's name says."""
    if len(columns.sensors) > 1:
        return columns
    (axes,) = columns.sensors.values()
    sensor = known.sensor or by_header or words.sensor_of_file(entry)
    if sensor == OTHER:
        raise _no_motion(entry)
    return replace(columns, sensors={sensor or ACCELERATION: axes._replace(named=axes.named or bool(sensor))})


def _by_gravity(axes: Axes, triples: list[Axes], layout: Layout) -> Axes:
    """What feels gravity is an accelerometer; and beside a column of gravity, "acceleration" may be without it."""
    values = layout.head(axes.columns)
    gravity = next((other for other in triples if other.sensor == GRAVITY), None)
    if axes.sensor == ACCELERATION and gravity:
        steady, whole = (np.linalg.norm(each.sum(axis=0)) for each in (values, layout.head(gravity.columns)))
        return axes._replace(sensor=LINEAR) if steady < whole / 2 else axes
    is_wanted = not any(other.sensor in (ACCELERATION, LINEAR) for other in triples)
    if not axes.sensor and is_wanted and units.shows_gravity(values, surely=True):
        return axes._replace(sensor=ACCELERATION)
    return axes


def _devices(entry: Entry, others: Columns, triples: list[Axes]) -> dict[str, Columns]:
    def of(sensor: str | None) -> list[Axes]:
        return [axes for axes in triples if axes.sensor == sensor]

    def device(axes: Axes) -> str:
        return words.SENSOR_WORDS.sub("", re.sub(r"\b[agw]\b", "", axes.name)).strip()

    totals = [axes for axes in of(ACCELERATION) if "total" in axes.name] or of(ACCELERATION)
    parts = {sensor: of(sensor)[0] for sensor in (LINEAR, GRAVITY) if of(sensor)}
    if not (totals or parts):
        totals = [axes for axes in of(None) if not axes.name][:1]  # a bare x, y and z, which `units` will judge
    unknown = [axes for axes in of(None) if axes not in totals]
    if len(totals) > 1:
        names = [device(axes) or axes.name or f"column-{axes.columns[0] + 1}" for axes in totals]
        gyroscopes = {device(axes): {GYROSCOPE: axes} for axes in of(GYROSCOPE)}
        return {
            name.replace(" ", "-"): replace(others, sensors={ACCELERATION: axes} | gyroscopes.get(device(axes), {}))
            for name, axes in zip(names, totals, strict=True)
        }
    sensors = {ACCELERATION: totals[0]} if totals else parts
    if gyroscopes := of(GYROSCOPE) or (unknown if sensors else []):
        sensors[GYROSCOPE] = gyroscopes[0]  # if it has no name, `Table` keeps it only if it behaves like one
    if not sensors:
        raise _no_motion(entry)
    return {"": replace(others, sensors=sensors, unused=() if of(GYROSCOPE) else tuple(unknown[1:]))}


def _no_motion(entry: Entry) -> NotARecordingError:
    return NotARecordingError(f"{entry.name} holds neither acceleration nor rotation; if it does, give --columns")
