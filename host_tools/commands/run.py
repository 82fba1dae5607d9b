"""viperhar run"""

from argparse import ArgumentParser, Namespace

from viperhar.host_tools import replay, terminal
from viperhar.host_tools.commands.arguments import add_model, add_target, names
from viperhar.host_tools.commands.reading import DATA_HELP, read_data
from viperhar.trainer import modelfile
from viperhar.trainer.errors import ViperharError
from viperhar.trainer.readers.sources import split
from viperhar.trainer.recording import RATE_HZ, WINDOW


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("recording", metavar="RECORDING", help=DATA_HELP)
    parser.add_argument("--subjects", type=names, metavar="2,4", help="stream only these people")
    add_target(parser, "host")


def run(args: Namespace) -> None:
    model = modelfile.load(args.model)
    recordings = read_data(args.recording).recordings
    if args.subjects:
        recordings = split(recordings, args.subjects)[0]
    recordings = [recording for recording in recordings if recording.windows]
    if not recordings:
        raise ViperharError(f"{args.recording} has no unbroken {WINDOW / RATE_HZ} s, which one window needs")
    width = max(map(len, model.names))
    for part, recording in enumerate(recordings):
        if len(recordings) > 1 and not args.json:
            terminal.say(f"Part {part}: {recording.name}")
        for line in replay.lines(model, recording, args.on):
            terminal.emit(line | {"part": part}) if args.json else terminal.say(terminal.window_text(line, width))
