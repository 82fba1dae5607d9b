"""Gathers the page's figures and fills in its template."""

from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...trainer.evaluate import Evaluation
from ...trainer.files import replacing
from ...trainer.recognise import modelfile
from ...trainer.recognise.model import Model, Trace
from ...trainer.recording import HOP_SECONDS, Recording
from .. import targets
from ..cost import bench
from ..output import terminal
from . import timeline

_MOST_TIMELINES = 40
# Okabe and Ito's colours, which stay distinct to colour-blind readers. Further classes go round the colour wheel.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442")


def write(
    path: Path,
    name: str,
    model: Model,
    recordings: Sequence[Recording],
    traces: Sequence[Trace],
    score: Evaluation | None,
) -> None:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
    )
    environment.filters |= {"percent": terminal.percent, "duration": lambda s: str(timedelta(seconds=round(s)))}
    windows = np.bincount(np.concatenate([trace.activity for trace in traces]), minlength=len(model.names))
    longest = sorted(sorted(range(len(recordings)), key=lambda n: -recordings[n].windows)[:_MOST_TIMELINES])
    colours = [*_COLOURS, *(f"hsl({137 * n % 360} 55% 50%)" for n in range(len(model.classes)))]
    on = targets.first_available("rp2040", "unix")
    text = environment.get_template("page.html").render(
        name=Path(name).name,
        model=model,
        model_id=modelfile.model_id(model),
        size=modelfile.size(model),
        cost=bench.measure(model, on, with_floats=False),
        place=bench.PLACES[on],
        score=score,
        colours=[*colours[: len(model.classes)], "#8a8f98"],
        seconds=(windows * HOP_SECONDS).tolist(),
        steps=sum(int(trace.steps[-1]) for trace in traces) if model.steps else None,
        timelines=[timeline.timeline(model, recordings[n], traces[n]) for n in longest],
        left_out=len(recordings) - len(longest),
        width=timeline.WIDTH,
        height=timeline.SIGNAL_HEIGHT,
    )
    with replacing(path) as file:
        file.write(text.encode(errors="xmlcharrefreplace"))
