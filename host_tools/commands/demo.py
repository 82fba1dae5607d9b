"""viperhar demo"""

import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from ...trainer.files import check_writable
from ...trainer.inference import model_file
from ...trainer.inference.model import ActivityTrace
from ...trainer.metrics.activities import evaluate
from ...trainer.readers import sources
from ...trainer.readers.sets import SETS
from ...trainer.training.methods import train
from ...trainer.training.options import Options
from .. import targets
from ..output import terminal
from ..output.strip import strips
from ..output.terminal import percent
from ..targets import replay
from .arguments import add_target

_LINES_SHOWN = 4
_ABOUT = {
    "hapt": "HAPT: 30 people with a phone at the waist (Reyes-Ortiz et al. 2015)",
    "watch": "watch: 10 people doing shoulder exercises (Burns et al. 2018). For HAPT, run `viperhar download hapt`",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="the model file (in a new temporary folder)")
    add_target(parser, None, "the first that this computer has of unix, rp2040 and host")


def run(args: Namespace) -> None:
    say = terminal.note if args.json else terminal.say
    output = args.output or Path(tempfile.mkdtemp(prefix="viperhar-"), "demo.vhm")
    check_writable(output)
    on = args.on or targets.first_available("unix", "rp2040")
    if not args.on and on != "unix":
        say(f"Running on {on}: {targets.why_unavailable('unix')}")
    data = "watch" if SETS["hapt"].why_unavailable() else "hapt"
    say(f"Data: {_ABOUT[data]}")
    found = sources.read(data)
    test, rest = found.split()

    say(f"Training on {len({recording.subject for recording in rest})} people")
    model_file.save(train(rest, Options(progress=terminal.track)).model, output)
    model = model_file.load(output)

    subject = found.test_subjects[0]
    person = found.chosen([subject])
    say(f"Streaming person {subject}, whom the model has never seen, on {on}")
    traces: list[ActivityTrace] = []
    lines = [line for recording in person for line in replay.lines(model, recording, on, traces)]
    mismatches = None if on == "host" else replay.mismatches(model, person, traces)

    score = evaluate(model, person, traces)
    everyone = evaluate(model, test, [model.trace(recording) for recording in test])
    size = output.stat().st_size
    if args.json:
        result = {"data": data, "on": on, "model": str(output), "bytes": size, "windows": score.windows}
        terminal.emit(result | {"accuracy": score.accuracy, "mismatches": mismatches})
        return
    truth = np.concatenate([recording.labels(model.classes) for recording in person])
    answers = np.concatenate([trace.activity for trace in traces])
    terminal.say()
    for line in lines[len(lines) // 2 :][:_LINES_SHOWN]:
        terminal.say(terminal.window_text(line | {"stages": {}}, max(map(len, model.names))))
    terminal.say()
    terminal.console().print(*strips(model.names, truth, answers), sep="\n")
    terminal.say()
    rows: dict[str, object] = {
        f"Accuracy, {who}": f"{percent(s.accuracy)}; smoothed {percent(s.smoothed_accuracy)} ({s.windows:,} windows)"
        for who, s in (
            (f"person {subject}", score),
            (f"all {len(found.test_subjects)} test people", everyone),
        )
    }
    terminal.facts(rows | {"Model": f"{output}, {size:,} bytes", "Host/firmware mismatches": mismatches})
