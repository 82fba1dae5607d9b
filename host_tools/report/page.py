"""Gathers the page's figures and fills in its template."""

from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from itertools import chain, compress, count
from pathlib import Path

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...trainer.files import replacing
from ...trainer.inference import model_file
from ...trainer.inference.detector import Detection, Detector
from ...trainer.inference.model import UNKNOWN, ActivityTrace, Model
from ...trainer.metrics.activities import Evaluation
from ...trainer.metrics.events import OUTCOMES, EventEvaluation
from ...trainer.recording import HOP_SECONDS, RATE_HZ, Recording
from .. import targets
from ..benchmark import timing
from ..output import terminal
from . import timeline
from .days import Days, of_recordings

_MOST_TIMELINES = 40
_LONG_SECONDS = 3600
_GREY, _CALM = "#8a8f98", "#b9cfe3"
# Okabe and Ito's colours, which stay distinct to colour-blind readers. Further classes go round the colour wheel.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442")


def write(
    path: Path,
    name: str,
    model: Model,
    recordings: Sequence[Recording],
    traces: Sequence[ActivityTrace],
    score: Evaluation | None,
) -> None:
    windows = np.bincount(np.concatenate([trace.activity for trace in traces]), minlength=len(model.names))
    # The parts of a long recording are shown by the day, and other recordings as strips with their signals.
    seconds: Counter[tuple[str, str, str]] = Counter()
    for r in recordings:
        seconds[r.name, r.subject, r.position] += round(r.windows * HOP_SECONDS)
    is_long = [seconds[r.name, r.subject, r.position] > _LONG_SECONDS for r in recordings]
    short = [n for n, long in enumerate(is_long) if not long]
    drawn = sorted(sorted(short, key=lambda n: -recordings[n].windows)[:_MOST_TIMELINES])
    on = targets.first_available("rp2040", "unix")
    _render(
        path,
        "page.html",
        model.names,
        name=Path(name).name,
        model=model,
        model_id=model_file.model_id(model),
        size=model_file.size(model),
        cost=timing.measure(model, on, with_floats=False),
        place=timing.PLACES[on],
        score=score,
        seconds=(windows * HOP_SECONDS).tolist(),
        steps=sum(int(trace.steps[-1]) for trace in traces) if model.steps else None,
        days=any(is_long)
        and of_recordings(model, list(compress(recordings, is_long)), list(compress(traces, is_long))),
        timelines=[timeline.timeline(model, recordings[n], traces[n]) for n in drawn],
        left_out=len(short) - len(drawn),
        width=timeline.WIDTH,
        height=timeline.SIGNAL_HEIGHT,
    )


def write_days(path: Path, days: Days) -> None:
    _render(path, "log.html", days.names, name="Activity log", days=days)


def write_events(
    path: Path,
    name: str,
    detector: Detector,
    recordings: Sequence[Recording],
    detections: Sequence[list[Detection]],
    score: EventEvaluation | None,
) -> None:
    pairs = zip(recordings, detections, strict=True)
    rows = [(r, r.start_s + found.sample / RATE_HZ, found) for r, own in pairs for found in own]
    values = {"detector": detector, "size": model_file.size(detector), "score": score, "outcomes": OUTCOMES}
    _render(path, "events.html", detector.classes, name=Path(name).name, rows=rows, **values)


def _render(path: Path, template: str, names: Sequence[str], **values: object) -> None:
    loader = FileSystemLoader(Path(__file__).parent)
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.filters |= {"percent": terminal.percent, "duration": lambda s: str(timedelta(seconds=round(s)))}
    palette = chain(_COLOURS, (f"hsl({137 * n % 360} 55% 50%)" for n in count()))
    colours = [_GREY if name == UNKNOWN else _CALM if name == "resting" else next(palette) for name in names]
    text = environment.get_template(template).render(colours=colours, **values)
    with replacing(path) as file:
        file.write(text.encode(errors="xmlcharrefreplace"))
