"""viperhar run"""

from argparse import ArgumentParser, Namespace

from ...trainer.files import check_writable
from ...trainer.inference import model_file
from ...trainer.inference.detector import Detector
from ...trainer.inference.model import ActivityTrace
from ...trainer.metrics.activities import evaluate
from ...trainer.recording import HOP_SECONDS
from ..output import terminal
from ..report import page
from ..targets import replay
from . import detectors
from .arguments import add_html, add_model, add_target, names
from .reading import DATA_HELP, add_reading, read_data, with_windows


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("recording", metavar="RECORDING", help=DATA_HELP)
    parser.add_argument("--subjects", type=names, metavar="2,4", help="stream only these people")
    add_target(parser, "host")
    add_html(parser)
    add_reading(parser)


def run(args: Namespace) -> None:
    model = model_file.load_either(args.model)
    if args.html:
        check_writable(args.html, args.model, args.recording, args.labels)
    recordings = read_data(args, args.recording).chosen(args.subjects or ())
    if isinstance(model, Detector):
        detectors.run(model, recordings, args)
        return
    recordings = with_windows(recordings, args.recording)
    width = max(map(len, model.names))
    traces: list[ActivityTrace] = []
    earlier_steps = 0
    for part, recording in enumerate(recordings):
        if len(recordings) > 1 and not args.json:
            terminal.say(f"Part {part}: {recording.name} from {recording.start_s:.1f} s")
        # A gap splits a recording into parts, but the count carries on, as a board's would.
        earlier_steps = (
            earlier_steps + int(traces[-1].steps[-1]) if part and recording.follows(recordings[part - 1]) else 0
        )
        for line in replay.lines(model, recording, args.on, traces):
            if model.steps:
                line["steps"] += earlier_steps
            if args.json:
                seconds = round(recording.start_s + line["window"] * HOP_SECONDS, 2)
                terminal.emit(line | {"part": part, "time_s": seconds})
            else:
                terminal.say(terminal.window_text(line, width))
    if args.html:
        labelled = any((recording.labels(model.classes) >= 0).any() for recording in recordings)
        score = evaluate(model, recordings, traces) if labelled else None
        page.write(args.html, args.model, model, recordings, traces, score)
