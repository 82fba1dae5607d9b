"""viperhar inspect"""

from argparse import ArgumentParser, Namespace
from collections import Counter
from itertools import compress
from pathlib import Path
from typing import Any

from ...trainer.inference import model_file
from ...trainer.inference.detector import Detector
from ...trainer.inference.model import Model
from ...trainer.readers import sources
from ...trainer.readers.found import Found
from ...trainer.recording import RATE_HZ
from ..output import terminal
from .reading import add_reading, hints_of


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a model, a recording, a folder or a data set's name")
    add_reading(parser, turning=False)


def run(args: Namespace) -> None:
    facts = (
        _model(model_file.load_either(args.file))
        if _is_model(args.file)
        else _data(sources.read(args.file, hints=hints_of(args)))
    )
    if args.json:
        terminal.emit(facts)
    else:
        warnings, decisions = facts.pop("warnings", []), facts.pop("decisions", {})
        terminal.facts({name.replace("_", " "): _text(value) for name, value in (facts | decisions).items()})
        terminal.warn(warnings)


def _is_model(name: str) -> bool:
    path = Path(name)
    if model_file.is_built_in(name) or path.suffix == ".vhm":
        return True
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(model_file.MAGIC)) == model_file.MAGIC


def _model(model: Model | Detector) -> dict[str, Any]:
    steps = None if isinstance(model, Detector) else model.steps
    return {
        "kind": "detector" if isinstance(model, Detector) else "model",
        "id": model_file.model_id(model),
        "bytes": model_file.size(model),
        "method": model.classifier.method,
        "sensors": model.sensors,
        "classes": model.classes,
        "any_orientation": model.any_orientation,
        "counts_steps_in": list(compress(model.classes, steps.cadences)) if steps else [],
        **model.classifier.describe(),
        "feature_bits": model.quantiser.bits,
        "features": model.features.names,
    }


def _data(found: Found) -> dict[str, Any]:
    seconds: Counter[str] = Counter()
    for recording in found.recordings:
        for start, stop, activity in recording.stretches:
            seconds[activity] += stop - start
    return {
        "kind": "recording",
        "rows": found.rows,
        "rate_hz": found.rate_hz,
        "mean_magnitude_g": found.mean_magnitude_g,
        "sensors": {3: "acc", 6: "acc+gyro"}.get(min((r.samples.shape[1] for r in found.recordings), default=0)),
        "parts": len(found.recordings),
        "windows": sum(recording.windows for recording in found.recordings),
        "subjects": list(dict.fromkeys(r.subject for r in found.recordings if r.subject)),
        "activity_seconds": {activity: samples / RATE_HZ for activity, samples in sorted(seconds.items())},
        "decisions": found.decisions,
        "warnings": found.refusals + found.questions + found.warnings,
    }


def _text(value: object) -> str:
    if isinstance(value, dict):
        value = [f"{name} {_text(item)}" for name, item in value.items()]
    if isinstance(value, list | tuple):
        return "; ".join(map(_text, value)) or "none"
    if isinstance(value, float):
        return f"{value:.5g}"
    return "unknown" if value is None else str(value)
