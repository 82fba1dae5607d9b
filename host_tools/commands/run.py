"""Streams a recording through a model or a detector, and prints what a board would report.

A model gives a line for each window, which is 2.56 s of samples. A new window starts every 1.28 s. A detector gives a
line for each event that it finds.

Examples:
  viperhar run everyday walk.csv
  viperhar run falls day.csv --html day.html
"""

from argparse import ArgumentParser, Namespace

from ...trainer import models
from ...trainer.files import check_writable
from ..report.page import write_report
from ..results.lines import show_lines
from ..targets.replay import Replay
from .arguments import add_html, add_model, add_target, names
from .reading import DATA_HELP, add_reading, read_data, require_streams


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("recording", metavar="RECORDING", help=DATA_HELP)
    parser.add_argument("--subjects", type=names, metavar="2,4", help="Stream only these people.")
    add_target(parser, "host")
    add_html(parser)
    add_reading(parser)


def run(args: Namespace) -> None:
    model = models.load(args.model)
    if args.html:
        check_writable(args.html, args.model, args.recording, args.labels)
    recordings = read_data(args, args.recording).chosen(args.subjects or ())
    # Each recording is prepared on its own, so that clips are not joined, and every line names its own file.
    streams = [stream for recording in recordings for stream in model.streams([recording])]
    replay = Replay(model, require_streams(streams, args.recording), args.on)
    show_lines(replay, args.json)
    if args.html:
        write_report(model, args.model, streams, replay.traces, args.html)
