"""viperhar train"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import fields, replace
from functools import cache
from pathlib import Path

from ...trainer.errors import ViperharError
from ...trainer.files import check_writable
from ...trainer.inference import model_file
from ...trainer.metrics.activities import evaluate
from ...trainer.papers.anguita import float_baseline
from ...trainer.readers.sources import OWN_SHARE
from ...trainer.recording import tidy_name
from ...trainer.training.dataset import Dataset
from ...trainer.training.methods import METHODS, train
from ...trainer.training.options import LIMITS, Options, Progress, flag
from ..output import terminal
from ..output.terminal import percent
from . import detectors
from .arguments import names
from .reading import DATA_HELP, add_reading, read_data, show_people

_BITS = {"weight_bits": "a weight (k)", "kernel_bits": "a kernel value (u)", "feature_bits": "a feature (v)"}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("data", nargs="+", metavar="DATA", help=DATA_HELP)
    add("-o", "--output", required=True, type=Path, metavar="FILE", help="the model file to write")
    add("--events", action="store_true", help="learn a detector of short events: each clip or stretch is one")
    add("--method", choices=METHODS, help=f"how to learn ({Options.method})")
    add("--sensors", choices=("acc", "acc+gyro"), help="what the model may use (all that the data has)")
    add(
        "--test-subjects",
        type=names,
        metavar="2,4",
        help="people to keep out of training and score on (a data set's usual test people; '' for nobody)",
    )
    add("--max-bytes", type=int, metavar="N", help="the largest model file allowed")
    add("--seed", type=int, metavar="N", help="the same input and seed give the same bytes")
    add("--folds", type=int, metavar="N", help=f"folds of cross-validation ({Options.folds})")
    add(
        "--own-share",
        type=float,
        default=OWN_SHARE,
        metavar="F",
        help="beside a data set, weight your own recordings to be this share of the whole (%(default)s)",
    )

    add = parser.add_argument_group("--events").add_argument
    add("--max-false-per-hour", type=float, metavar="F", help="miss more events, if need be, to keep to this")

    add = parser.add_argument_group("--method compact").add_argument
    add("--max-cycles", type=int, metavar="N", help="the most RP2040 cycles for a window")
    add("--any-orientation", action="store_true", help="learn a model that does not care how the sensor is turned")
    add("--steps", type=activities, metavar="A,B", help="count steps during these activities")
    add("--refuse-faster", type=activities, metavar="A,B", help="call their far faster forms, as in running, unknown")

    add = parser.add_argument_group("--method paper").add_argument
    for name, meaning in _BITS.items():
        text = "bits of {}: {} to {} ({})".format(meaning, *LIMITS[name], getattr(Options, name))
        add(flag(name), type=int, metavar="N", help=text)
    add("--baseline", action="store_true", help="also score the float SVM on the test people")

    add = parser.add_argument_group("--method hierarchy").add_argument
    add("--frequencies", type=amounts, metavar="A=60,B=40", help="how often each activity occurs (as in the data)")
    add("--deadlines", type=amounts, metavar="A=2.5", help="the most milliseconds on an RP2040, for some activities")
    add("--epsilon", type=float, metavar="R", help="the radius within which support vectors are shared")
    add("--min-accuracy", type=float, metavar="F", help="share as many as keeps this cross-validated accuracy")
    add("--no-refit", dest="refit", action="store_false", help="keep the weights after sharing, as the paper does")

    add = parser.add_argument_group("--method ensemble").add_argument
    add("--combiner", choices=("sum", "network"), help=f"how the votes are joined ({Options.combiner})")
    add_reading(parser)


def activities(text: str) -> tuple[str, ...]:
    return tuple(map(tidy_name, names(text)))


def amounts(text: str) -> dict[str, float]:
    return {tidy_name(name): float(amount) for name, amount in (item.rsplit("=", 1) for item in names(text))}


def _after(first: Callable[[], None]) -> Progress:
    """Progress that begins with `first`, so that a refusal of the options or the data is still one line."""
    once = cache(first)
    return lambda steps, description, total: once() or terminal.track(steps, description, total)


def run(args: Namespace) -> None:
    given = {option.name: getattr(args, option.name, None) for option in fields(Options)}
    options = Options(**{name: value for name, value in given.items() if value is not None})
    check_writable(args.output, *args.data, args.labels)
    found = read_data(args, *args.data, own_share=args.own_share, labelled=True)
    subjects = found.test_subjects if args.test_subjects is None else args.test_subjects
    test, rest = found.split(subjects)
    if not rest:
        raise ViperharError("nobody is left to train on; name fewer people in --test-subjects")
    if args.baseline and not (test and args.method == "paper"):
        raise ViperharError("--baseline needs --method paper and --test-subjects")

    options = replace(options, progress=_after(lambda: show_people(rest, args.events)))
    if args.events:
        detectors.train(rest, test, options, args)
        return
    if args.max_false_per_hour is not None:
        raise ViperharError("--max-false-per-hour belongs to --events; leave it out, or add that")
    training = train(rest, options)
    model = training.model
    model_file.save(model, args.output)
    terminal.warn(training.warnings)
    result = {
        "model": str(args.output),
        "bytes": model_file.size(model),
        "classes": model.classes,
        "windows": training.windows,
        "settings": training.settings,
        "cv_accuracy": training.accuracy,
        "cv_smoothed_accuracy": training.smoothed_accuracy,
        "cv_subjects": training.subjects,
        "cv_data_sets": training.sources,
    }
    rows = {
        "Wrote": f"{args.output}, {result['bytes']:,} bytes",
        "Learnt from": f"{training.windows:,} windows of {', '.join(model.classes)}",
        "Chose": ", ".join(f"{name} {value:g}" for name, value in training.settings.items()),
        "Cross-validated": f"{percent(training.accuracy)}; smoothed {percent(training.smoothed_accuracy)}",
        **{f"  leaving out {name}": f"smoothed {percent(share)}" for name, share in training.sources.items()},
        "  worst person": terminal.worst(training.subjects),
    }
    if any((recording.labels(model.classes) >= 0).any() for recording in test):
        score = evaluate(model, test, [model.trace(recording) for recording in test])
        result |= {"test_subjects": subjects, "test_windows": score.windows, "test_accuracy": score.accuracy}
        rows["Test people"] = (
            f"{percent(score.accuracy)}; smoothed {percent(score.smoothed_accuracy)} "
            f"({score.windows:,} windows of {', '.join(subjects)})"
        )
        if args.baseline:
            counts = float_baseline.confusion(Dataset(rest), test, training.settings, options)
            result["baseline_accuracy"] = accuracy = float(counts.trace() / counts.sum())
            rows["Float baseline"] = percent(accuracy)
    terminal.emit(result) if args.json else terminal.facts(rows)
