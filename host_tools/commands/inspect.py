"""Says what a model, a detector or a recording holds.

For a recording, it also says how the file was understood: its columns, units, rate and labels. Look at this before you
train on a new kind of file.

Examples:
  viperhar inspect me.csv
  viperhar inspect everyday
"""

from argparse import ArgumentParser, Namespace
from collections import Counter
from pathlib import Path
from typing import Any

from ...trainer import models
from ...trainer.inference import model_file
from ...trainer.readers import sources
from ...trainer.readers.found import Found
from ...trainer.recording import RATE_HZ
from ..results import Result
from .reading import add_reading, hints_of


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="Give a model, a detector, a recording, a folder, or a data set's name."
    )
    add_reading(parser, turning=False)


def run(args: Namespace) -> None:
    facts: dict[str, Any]
    if _is_model(args.file):
        facts = model_file.describe(models.load(args.file))
    else:
        facts = _describe_data(sources.read(args.file, hints=hints_of(args)))
    rows = {name: value for name, value in facts.items() if name not in ("warnings", "decisions")}
    rows |= facts.get("decisions", {})
    warnings = facts.get("warnings", [])
    Result(facts, {name.replace("_", " "): _text(value) for name, value in rows.items()}, None, warnings).show(
        args.json
    )


def _is_model(name: str) -> bool:
    path = Path(name)
    if models.is_built_in(name) or path.suffix == ".vhm":
        return True
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(model_file.MAGIC)) == model_file.MAGIC


def _describe_data(found: Found) -> dict[str, Any]:
    seconds: Counter[str] = Counter()
    for recording in found.recordings:
        for start, stop, activity in recording.stretches:
            seconds[activity] += stop - start
    return {
        "kind": "recording",
        "rows": found.rows,
        "rate_hz": found.rate_hz,
        "mean_magnitude_g": found.mean_magnitude_g,
        "sensors": {3: "acc", 6: "acc+gyro"}.get(min((r.channels for r in found.recordings), default=0)),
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
