"""viperhar inspect"""

from argparse import ArgumentParser, Namespace
from collections import Counter
from pathlib import Path

from viperhar.host_tools import terminal
from viperhar.trainer import modelfile
from viperhar.trainer.model import Model
from viperhar.trainer.readers import sources
from viperhar.trainer.readers.found import Found
from viperhar.trainer.recording import RATE_HZ


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a model, a recording, a folder or a data set's name")


def run(args: Namespace) -> None:
    facts = _model(modelfile.load(args.file)) if _is_model(args.file) else _data(sources.read(args.file))
    if args.json:
        terminal.emit(facts)
    else:
        terminal.facts({name.replace("_", " "): _text(value) for name, value in facts.items()})


def _is_model(name: str) -> bool:
    path = Path(name)
    if name in modelfile.BUILT_IN or path.suffix == ".vhm":
        return True
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(modelfile.MAGIC)) == modelfile.MAGIC


def _model(model: Model) -> dict[str, object]:
    return {
        "kind": "model",
        "id": modelfile.model_id(model),
        "bytes": len(modelfile.encode(model)),
        "method": model.classifier.method,
        "sensors": model.sensors,
        "classes": model.classes,
        **model.classifier.describe(),
        "feature_bits": model.quantiser.bits,
        "features": model.features.names,
    }


def _data(found: Found) -> dict[str, object]:
    seconds: Counter[str] = Counter()
    for recording in found.recordings:
        for start, stop, activity in recording.stretches:
            seconds[activity] += stop - start
    return {
        "kind": "recording",
        "rows": found.rows,
        "rate_hz": found.rate_hz,
        "mean_magnitude_g": found.mean_magnitude_g,
        "sensors": "acc+gyro" if all(r.samples.shape[1] == 6 for r in found.recordings) else "acc",
        "parts": len(found.recordings),
        "windows": sum(recording.windows for recording in found.recordings),
        "subjects": list(dict.fromkeys(r.subject for r in found.recordings if r.subject)),
        "activity_seconds": {activity: samples / RATE_HZ for activity, samples in sorted(seconds.items())},
        "warnings": found.warnings,
    }


def _text(value: object) -> str:
    if isinstance(value, dict):
        value = [f"{name} {_text(item)}" for name, item in value.items()]
    if isinstance(value, list | tuple):
        return "; ".join(map(_text, value)) or "none"
    if isinstance(value, float):
        return f"{value:.5g}"
    return "unknown" if value is None else str(value)
