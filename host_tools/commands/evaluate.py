"""viperhar evaluate"""

from argparse import ArgumentParser, Namespace

from ...trainer.files import check_writable
from ...trainer.inference import model_file
from ...trainer.inference.detector import Detector
from ...trainer.metrics.activities import Evaluation, evaluate
from ..output import terminal
from ..output.terminal import percent
from ..report import page
from ..targets import replay
from . import detectors
from .arguments import add_html, add_model, add_target, names
from .reading import DATA_HELP, add_reading, read_data, with_windows


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("data", metavar="DATA", help=DATA_HELP)
    parser.add_argument(
        "--subjects",
        type=names,
        metavar="2,4",
        help="the people to score (a data set's usual test people, otherwise everyone; '' for everyone)",
    )
    add_target(parser, "host")
    add_html(parser)
    add_reading(parser)


def run(args: Namespace) -> None:
    model = model_file.load_either(args.model)
    if args.html:
        check_writable(args.html, args.model, args.data, args.labels)
    recordings = read_data(args, args.data, labelled=True).chosen(args.subjects)
    if isinstance(model, Detector):
        detectors.evaluate(model, recordings, args)
        return
    recordings = with_windows(recordings, args.data)
    if args.on == "host":
        traces, mismatches = [model.trace(recording) for recording in recordings], 0
    else:
        windows = replay.firmware_windows(model, recordings, args.on)
        total = sum(recording.windows for recording in recordings)
        traces = replay.as_traces(model, recordings, list(terminal.track(windows, f"Running on {args.on}", total)))
        mismatches = replay.mismatches(model, recordings, traces)
    score = evaluate(model, recordings, traces)
    if score.ignored:
        terminal.warn([f"not scored, because the model does not know them: {', '.join(score.ignored)}"])
    if args.html:
        page.write(args.html, args.model, model, recordings, traces, score)
    if args.json:
        terminal.emit(_as_json(score) | {"mismatches": mismatches})
    else:
        _show(score, None if args.on == "host" else mismatches)


def _as_json(score: Evaluation) -> dict[str, object]:
    return {
        "windows": score.windows,
        "accuracy": score.accuracy,
        "smoothed_accuracy": score.smoothed_accuracy,
        "median_delay_windows": score.median_delay,
        "macro_f1": score.macro_f1,
        "classes": score.classes,
        "confusion": score.confusion[:, :-1].tolist(),
        "unknown": score.confusion[:, -1].tolist(),
        "subjects": score.subjects,
        "refused": score.refused,
        "step_error": score.step_error,
    }


def _show(score: Evaluation, mismatches: int | None) -> None:
    numbers = [str(c + 1) for c in range(len(score.classes))]
    rows = [
        [f"{number} {name}", *counts, percent(recall), percent(precision)]
        for number, name, counts, recall, precision in zip(
            numbers, score.classes, score.confusion, score.recall, score.precision, strict=True
        )
    ]
    terminal.console().print(terminal.table(["true \\ answered", *numbers, "unknown", "recall", "precision"], rows))
    terminal.say()
    delay = "" if score.median_delay is None else f", adding a median delay of {score.median_delay:g} windows"
    terminal.facts(
        {
            "Windows": f"{score.windows:,}",
            "Accuracy": percent(score.accuracy),
            "Smoothed": percent(score.smoothed_accuracy) + delay,
            "Macro F1": percent(score.macro_f1),
            "Worst person": terminal.worst(score.subjects),
            "Refused of `unknown`": None if score.refused is None else percent(score.refused),
            "Mean error in steps": None if score.step_error is None else percent(score.step_error),
            "Host/firmware mismatches": mismatches,
        }
    )
