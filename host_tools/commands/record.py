"""viperhar record"""

from argparse import ArgumentParser, Namespace
from collections import Counter
from contextlib import suppress
from pathlib import Path

from ...trainer.errors import ViperharError
from ...trainer.learn.dataset import check_name
from ...trainer.readers.resample import GAP_SECONDS
from ...trainer.recording import RATE_HZ, from_counts, tidy_name
from ..output import sheets, terminal
from ..wire import capture, ports
from .arguments import add_port, names, positive

HEADER = ("time_s", "ax_g", "ay_g", "az_g", "gx_dps", "gy_dps", "gz_dps", "activity", "subject")
_LEAST_GAP = round(GAP_SECONDS * RATE_HZ) + 1  # a reader would bridge a shorter one


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", required=True, type=Path, metavar="FILE", help="the CSV file to write, or to add to")
    add("--activities", required=True, type=names, metavar="A,B", help="what to do, in order")
    add("--seconds", type=positive, default=60, metavar="S", help="how long to do each (%(default)s)")
    add("--rounds", type=int, default=2, metavar="N", help="how often to go through them (%(default)s)")
    add("--countdown", type=positive, default=6, metavar="S", help="the time to change between them (%(default)s)")
    add("--subject", default="", metavar="NAME", help="who is wearing the board")
    add_port(parser)


def run(args: Namespace) -> None:
    activities = [check_name(tidy_name(name)) for name in args.activities]
    if not activities or args.rounds < 1:
        raise ViperharError("there is nothing to record; give --activities, and --rounds of at least 1")
    with ports.opened(ports.find(args.port)):  # fail before making a file
        pass
    steps = [capture.Step(name, f"do “{name}”", args.seconds) for name in activities] * args.rounds
    recorded: Counter[str] = Counter()
    lost = 0
    with sheets.appending(args.output, HEADER) as append, suppress(KeyboardInterrupt):
        position = _next_sample(args.output)
        for hop, activity in capture.guided(args.port, steps, args.countdown, terminal.note):
            if hop.lost:
                terminal.note(f"Lost {hop.lost} samples; the file has a gap there")
                lost += hop.lost
                position += max(hop.lost, _LEAST_GAP)
            values = from_counts(hop.samples).round(5).tolist()
            blanks = [""] * (6 - hop.samples.shape[1])
            append(*([(position + n) / RATE_HZ, *row, *blanks, activity, args.subject] for n, row in enumerate(values)))
            position += len(values)
            recorded[activity] += len(values)
    seconds = {activity: samples / RATE_HZ for activity, samples in recorded.items() if activity}
    if args.json:
        terminal.emit({"file": str(args.output), "seconds": seconds, "lost_samples": lost})
    else:
        summary = ", ".join(f"{total:.0f} s of {activity}" for activity, total in seconds.items())
        terminal.say(f"Added {summary or 'no activity'} to {args.output}; {lost} samples were lost.")


def _next_sample(path: Path) -> int:
    """Ten seconds after what the file already holds, so that the join reads as a gap."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 4096, 0))
        times = [line.split(b",")[0] for line in file.read().splitlines()[1:]]
    return max(
        (round((float(time) + 10) * RATE_HZ) for time in times if time.replace(b".", b"", 1).isdigit()), default=0
    )
