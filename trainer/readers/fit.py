"""Places labelled spans on recordings. Each possible meaning of their times is tried, and one must fit."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import ViperharError
from ..recording import RATE_HZ, Floats, Stretch
from . import clock, labels
from .clock import DAY
from .found import Doubt, Found
from .hints import TIME_UNITS
from .resample import Run
from .spans import Spans
from .takes import Take

_UNITS = TIME_UNITS | {"min": 60.0}
_COUNT, _ELAPSED, _UTC, _LOCAL, _DAILY = "on the file's clock", "from the first row", "in UTC", "dates", "times of day"
Placed = dict[Take, list[list[Stretch]]]  # for each of its runs


class _Meaning(NamedTuple):
    kind: str
    times: Floats  # a start and an end for each span, in seconds
    unit: str = ""  # if they were numbers
    order: str = ""  # if they had dates


def place(spans: Spans, people: dict[Take, list[str]], found: Found) -> Placed:
    """`people` names the wearer in each run."""
    meanings = [meaning for meaning in _meanings(spans) if (meaning.times[:, 0] <= meaning.times[:, 1]).all()]
    if not meanings:
        bad = np.flatnonzero(~np.less_equal(*next(_meanings(spans)).times.T))[0]
        raise ViperharError(f"data row {bad + 1} of {spans.name} does not have a start and a later end; mend it")
    fitting = [(meaning, placed) for meaning in meanings if (placed := _place(spans, meaning, people))]
    if not fitting:
        take = next(iter(people))
        raise ViperharError(
            f"the spans in {spans.name} do not fit {take.name}, which lasts {np.ptp(_extent(take)):.0f} s; check their "
            "times, files and people, and name any unit in the header, as in `start (ms)`"
        )
    # Of the two orders of a date such as 04/03, the one that places more spans is right.
    orders = [pair for pair in fitting if pair[0].kind == fitting[0][0].kind and pair[0].unit == fitting[0][0].unit]
    best, placed = max(orders, key=lambda pair: _count(pair[1]))
    if any(theirs != placed and _count(theirs) == _count(placed) for _, theirs in orders):
        raise ViperharError(f"the dates in {spans.name} fit in either order; give --date-order dmy or --date-order mdy")
    found.decisions["labels"] = f"{best.unit} {best.kind}".strip()
    found.doubts += [
        Doubt(take.name, "no span of --labels falls inside it") for take in people if not any(placed[take])
    ]
    return placed


def _count(placed: Placed) -> int:
    return sum(len(stretches) for runs in placed.values() for stretches in runs)


def _meanings(spans: Spans) -> Iterator[_Meaning]:
    """The likeliest first."""
    lasting = spans.duration_unit is not None
    cells = pd.Series(spans.table[["start", "start" if lasting else "end"]].to_numpy().ravel(), dtype=str)
    for kind, times, unit, order in _times(cells, spans):
        times = times.reshape(-1, 2).copy()
        if lasting:
            ends = spans.table.loc[:, "end"]
            scale = _UNITS[spans.duration_unit or unit or "s"]
            times[:, 1] += clock.times_of_day(ends) if ":" in ends.iloc[0] else _numbers(ends) * scale
        elif kind == _DAILY:
            times[:, 1] += DAY * (times[:, 1] < times[:, 0] - DAY / 2)  # past midnight
        yield _Meaning(kind, times, unit, order)


def _numbers(cells: "pd.Series") -> Floats:
    numbers = np.asarray(pd.to_numeric(cells.str.replace(",", "."), errors="coerce"), float)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _times(cells: "pd.Series", spans: Spans) -> Iterator[_Meaning]:
    example = cells.iloc[0]
    if (iso := re.match(clock.ISO, example)) and iso[2]:
        yield _Meaning(_UTC, clock.unix_times(cells))
    elif re.match(clock.DATE, example):
        for kind in (_LOCAL, _UTC):
            for order in [spans.date_order] if spans.date_order else ["dmy", "mdy"]:
                dates = [clock.read_date(re.split("[ T,]", cell)[0], order) for cell in cells]
                days = np.array([(date - datetime(1970, 1, 1).date()).days if date else np.nan for date in dates])
                yield _Meaning(kind, DAY * days + clock.times_of_day(cells, short_is_hours=True), order=order)
    elif ":" in example:
        yield _Meaning(_DAILY, clock.times_of_day(cells, short_is_hours=True))
        yield _Meaning(_COUNT, clock.times_of_day(cells))
        yield _Meaning(_ELAPSED, clock.times_of_day(cells))
    else:
        for unit in [spans.unit] if spans.unit else TIME_UNITS:
            for kind in (_COUNT, _ELAPSED):
                yield _Meaning(kind, _numbers(cells) * _UNITS[unit], unit)


def _place(spans: Spans, meaning: _Meaning, people: dict[Take, list[str]]) -> Placed | None:
    """None if it fits no recording, or any of them badly."""
    table, placed = spans.table, {}
    for take, wearers in people.items():
        entry, placed[take] = take.main.stream.entry, []
        in_file = table["file"].isin(["", entry.stem, entry.parts[-1], "/".join(entry.parts), *take.path[-1:]])
        times = _on_own_clock(meaning, take, in_file.to_numpy())
        for run, wearer in zip(take.runs, wearers, strict=True):
            known_as = [wearer] if wearer else [part.lower() for part in take.path]
            alone = not wearer and len(people) == 1 and table["subject"].nunique() == 1
            own = (in_file & (table["subject"].isin(["", *known_as]) | alone)).to_numpy()
            if meaning.kind in (_COUNT, _ELAPSED) and not _is_plausible(times[own], take, meaning, spans):
                return None
            placed[take].append(_stretches(run, times[own], table["label"][own].tolist()))
    return placed if any(any(runs) for runs in placed.values()) else None


def _extent(take: Take) -> Floats:
    return np.array([min(r.start for r in take.runs), max(r.start + r.length / RATE_HZ for r in take.runs)])


def _inside(times: Floats, take: Take) -> Floats:
    """The seconds of each span that lie between its first sample and its last."""
    return np.nan_to_num(np.diff(np.clip(times, *_extent(take)))[:, 0])


def _on_own_clock(meaning: _Meaning, take: Take, own: np.ndarray) -> Floats:
    timing, times = take.main.timing, meaning.times
    if not timing or not take.runs:
        return times
    zeros = timing.zeros()
    local = [zero.replace(tzinfo=UTC).timestamp() for zero in zeros]
    days = range(int(_extent(take)[0] // DAY) - 1, int(_extent(take)[1] // DAY) + 2)
    if meaning.kind == _DAILY:
        shifts = [DAY * day - (local or [0])[0] % DAY for day in days] if zeros or timing.is_time_of_day else []
        hits = np.array([_inside(times + shift, take) > 0 for shift in shifts]).reshape(len(shifts), len(times))
        if (hits[:, own].sum(axis=0) > 1).any():
            raise ViperharError(f"{take.name} covers some times of --labels on several days; add dates to them")
        return times + np.array(shifts)[hits.argmax(axis=0), None] if shifts else times * np.nan
    shifts = {
        _COUNT: [0, timing.first_time],  # a file whose clock they miss altogether counts from its first row
        _ELAPSED: [timing.first_time],
        _UTC: [-(zero.timestamp() if zero.tzinfo else shift) for zero, shift in zip(zeros, local, strict=True)],
        _LOCAL: [-shift for shift in local],
    }[meaning.kind]
    if meaning.kind == _LOCAL and timing.is_time_of_day and not zeros:
        shifts = [-(np.min(times[own], initial=np.inf) // DAY) * DAY] if own.any() else []
    return next((times + shift for shift in shifts if _inside(times + shift, take)[own].any()), times * np.nan)


def _is_plausible(times: Floats, take: Take, meaning: _Meaning, spans: Spans) -> bool:
    """Most spans that touch it must lie mostly inside. A unit that nothing names must also label much of it."""
    inside, timing = _inside(times, take), take.main.timing
    if not inside.any() or (meaning.kind == _COUNT and meaning.times.min() > 1e9):  # Unix times can mean one thing only
        return True
    shares = inside[inside > 0] / np.diff(times)[inside > 0, 0]
    named = meaning.unit in ("", "s", spans.unit, timing and timing.clock and timing.clock.form)
    labels_enough = inside.sum() > np.ptp(_extent(take)) / 4 or (named and inside.max() > 0.2)
    return bool(shares.mean() >= 0.5 and labels_enough)


def _stretches(run: Run, times: Floats, names: list[str]) -> list[Stretch]:
    """Where spans overlap, the one that starts later holds, and so the outer of two resumes after the inner."""
    samples = np.clip(np.rint(np.nan_to_num(times - run.start) * RATE_HZ), 0, run.length).astype(int)
    edges = np.unique(samples)
    owners = np.full(max(len(edges) - 1, 0), -1)
    for span in np.lexsort((-times[:, 1], times[:, 0])):
        owners[slice(*np.searchsorted(edges, samples[span]))] = span
    firsts = np.flatnonzero(np.diff(owners, prepend=-2))
    pieces = zip(
        edges[firsts].tolist(), edges[[*firsts[1:], -1]].tolist() if len(firsts) else [], owners[firsts], strict=True
    )
    return labels.without_blanks([Stretch(start, stop, names[span]) for start, stop, span in pieces if span >= 0])
