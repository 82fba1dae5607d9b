"""Learns a detector: finds the moments in varied copies of the streams, fits the SVM, and cross-validates."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import ViperharError
from ..inference import model_file
from ..inference.classifiers.kernel import LANES
from ..inference.detector import Detector
from ..inference.features.events import EventFeatures, running_sums
from ..metrics import events as event_metrics
from ..recording import RATE_HZ, Ints, Recording
from . import svm, trigger
from .activities import calibrated_temperature
from .augment import streams
from .augment.preroll import with_preroll
from .augment.streams import events
from .dataset import check_name
from .options import Options, flag

_OPTIONS = ("sensors", "any_orientation", "max_false_per_hour", "max_bytes", "folds", "seed")
_FEATURES, _VECTORS = 48, (64, 72)
_FEWEST = 5  # examples of a class
_EXAMPLES, _MOST_COPIES = 8000, 60  # of the events, once varied
_BACKGROUND_SAMPLES = 4_000_000  # to which each source's recordings with no event are varied
_NAMES_FOR_NOTHING = ("idle", "noise", "background", "none", "nothing")
_MISS = 2  # false detections, some of which are true events that nobody labelled
_MARGINS = range(1, 161, 4)


class EventTraining(NamedTuple):
    detector: Detector
    held_out: event_metrics.EventEvaluation
    warnings: list[str]


class _Examples(NamedTuple):
    features: Ints
    labels: Ints


def train(recordings: Sequence[Recording], options: Options) -> EventTraining:
    if options != Options(**{name: getattr(options, name) for name in (*_OPTIONS, "progress")}):
        raise ViperharError(f"--events takes only {', '.join(map(flag, _OPTIONS))}")
    rng, warnings = np.random.default_rng(options.seed), []
    recordings, classes = _prepared(recordings, options, warnings)
    moments = trigger.design_trigger(
        streams.streamed(recordings), recordings[0].samples.shape[1], options.any_orientation
    )
    folds = _folds(recordings, options.folds, rng)
    jobs = [
        (fold, recordings, moments, classes, options, own)
        for fold, own in zip(folds, rng.spawn(len(folds)), strict=True)
    ]
    examples = options.map("Varying the examples", _examples, jobs)

    size = _size(len(classes), min(_FEATURES, len(moments.specs)), options.max_bytes)
    parts = [examples, *(examples[:n] + examples[n + 1 :] for n in range(len(folds)))]
    jobs = [(part, own) for part, own in zip(parts, rng.spawn(len(parts)), strict=True)]
    final, *fits = options.map(
        "Learning and cross-validating",
        lambda part, own: svm.fit(*map(np.concatenate, zip(*part, strict=True)), len(classes), size, own),  # type: ignore
        jobs,
    )
    temperature = _unit(final, fits, examples)

    def detector(fit: svm.Fit, leaning: bool) -> Detector:
        chosen = replace(moments, specs=tuple(moments.specs[column] for column in fit.columns))
        weights = np.vstack([fit.svm.weights[:-1], np.maximum(fit.svm.weights[-1] - leaning * fit.lean, -128)])
        classifier = replace(
            fit.svm, weights=weights, temperature=max(round(temperature * fit.margin / final.margin), 1)
        )
        return Detector(classes, chosen, fit.quantiser, classifier, 1, trigger.reach(moments))

    held = [streams.streamed(fold) for fold in folds]
    margin, held_out = _best_margin([detector(fit, False) for fit in fits], held, options)
    if leaning := margin == _MARGINS[0]:  # even the least is too strict
        margin, held_out = _best_margin([detector(fit, True) for fit in fits], held, options)
    if held_out.false_per_hour > options.max_false_per_hour:
        warnings.append("no margin keeps to --max-false-per-hour; add more of the movement that deceives it")
    return EventTraining(replace(detector(final, leaning), margin=margin), held_out, warnings)


def _prepared(
    recordings: Sequence[Recording], options: Options, warnings: list[str]
) -> tuple[list[Recording], tuple[str, ...]]:
    """With only the channels and the labels that will be used."""
    lengths: dict[str, list[int]] = {}
    for start, stop, name in (event for recording in recordings for event in events(recording)):
        lengths.setdefault(name, []).append(stop - start)
    lasting = [name for name, own in lengths.items() if np.median(own) > 1.05 * streams.LONGEST_SECONDS * RATE_HZ]
    nothing = [name for name in lengths if name in _NAMES_FOR_NOTHING]
    classes = tuple(sorted(check_name(name) for name in lengths if name not in lasting + nothing))
    if not 1 <= len(classes) < model_file.MAX_CLASSES:
        raise ViperharError(
            f"--events needs 1 to 31 kinds of clip or labelled stretch of at most 6 s, not {len(classes)}"
        )
    if rare := [name for name in classes if len(lengths[name]) < _FEWEST]:
        raise ViperharError(f"there are only {len(lengths[rare[0]])} of {rare[0]!r}; record 20 or more of each event")
    if lasting:
        warnings.append(f"taken as background, since they last over 6 s: {', '.join(lasting)}")
    if nothing:
        warnings.append(f"taken as background, by their names: {', '.join(nothing)}; --relabel can rename them")
    inside = sum(sum(lengths[name]) for name in classes)
    if sum(len(recording.samples) for recording in recordings) < 1.1 * inside:
        warnings.append("there is no background, so some is made up; add ordinary movement labelled unknown")
    channels = min(recording.samples.shape[1] for recording in recordings)
    if options.sensors == "acc+gyro" and (channels == 3 or options.any_orientation):
        raise ViperharError(
            "a detector can use a gyroscope only if all the data has one, and without --any-orientation"
        )
    channels = 3 if options.sensors == "acc" or options.any_orientation else channels
    kept = [tuple(event for event in events(recording) if event.activity in classes) for recording in recordings]
    pairs = zip(recordings, kept, strict=True)
    return [replace(r, samples=r.samples[:, :channels], stretches=own, events=own) for r, own in pairs], classes


def _folds(recordings: list[Recording], count: int, rng: np.random.Generator) -> list[list[Recording]]:
    """By person if there are enough who have events, and otherwise by piece."""
    by_person = len({recording.subject for recording in recordings if recording.events}) >= count
    pieces = recordings if by_person else [piece for r in recordings for piece in streams.cut(r, count)]
    groups: dict[object, list[Recording]] = {}
    for n in rng.permutation(len(pieces)):
        groups.setdefault(pieces[n].subject if by_person else n, []).append(pieces[n])
    ordered = sorted(groups.values(), key=lambda own: min((e.activity for r in own for e in r.events), default=""))
    return [fold for n in range(count) if (fold := [r for group in ordered[n::count] for r in group])]


def _examples(
    fold: list[Recording],
    everything: list[Recording],
    moments: EventFeatures,
    classes: tuple[str, ...],
    options: Options,
    rng: np.random.Generator,
) -> _Examples:
    copies = min(-(-_EXAMPLES // sum(len(recording.events) for recording in everything)), _MOST_COPIES)
    sizes: Counter[str] = Counter()
    for recording in everything:
        sizes[recording.source] += 0 if recording.events else len(recording.samples)
    synthetic_negatives, found = streams.synthetic_negatives(everything, rng), []
    for copy in range(copies):
        wanted = [r for r in fold if r.events or max(copy - 2, 0) * sizes[r.source] < _BACKGROUND_SAMPLES]
        if copy:
            wanted = with_preroll(wanted, [*fold, synthetic_negatives], rng) if options.any_orientation else wanted
            wanted = [streams.augmented_copy(r, options.any_orientation, rng) for r in wanted if len(r.samples) > 8]
        found += [_moments_of(stream, moments, classes) for stream in streams.streamed(wanted, rng)]
    found.append(_moments_of(synthetic_negatives, moments, classes))
    return _Examples(*map(np.concatenate, zip(*found, strict=True)))


def _moments_of(stream: Recording, moments: EventFeatures, classes: tuple[str, ...]) -> _Examples:
    """An event's strong moments are examples of it. Its weak ones are background, which must not be reported."""
    sums = running_sums(stream.samples, moments.fade)
    frames, peaks = moments.find(sums)
    truth = events(stream)
    owners, labels = event_metrics.owner(truth, moments.sample(frames), 0), np.full(len(frames), len(classes))
    for number in np.unique(owners[owners >= 0]):
        own = np.flatnonzero(owners == number)
        main = own[peaks[own].argmax()]
        labels[own[np.abs(frames[own] - frames[main]) <= trigger.reach(moments)]] = -1
        labels[own[(own < main) & (peaks[own] < 0.6 * peaks[main])]] = len(classes)
        labels[main] = classes.index(truth[number].activity)
    return _Examples(moments.extract(sums, frames[labels >= 0]).astype(np.int32), labels[labels >= 0])


def _size(classes: int, features: int, max_bytes: int | None) -> tuple[int, int]:
    """The features and the support vectors, of which more classes get more."""
    spare = (max_bytes or model_file.MAX_BYTES) - 200 - 24 * classes - 9 * features
    vectors = min(spare // (features + classes + 2), int(np.clip(21 * classes + 2, *_VECTORS))) // LANES * LANES
    if vectors < 2 * (classes + 1):
        raise ViperharError(f"--max-bytes {max_bytes} is too small for a detector of {classes} events")
    return features, vectors


def _unit(final: svm.Fit, fits: list[svm.Fit], examples: list[_Examples]) -> int:
    """The cost's unit, at which the confidence of the held-out moments is truest."""
    scores, labels = [], []
    for fit, (features, own) in zip(fits, examples, strict=True):
        some = slice(None, None, len(own) // 3000 + 1)
        output = fit.svm.classify(fit.quantiser.quantise(features[some][:, fit.columns].astype(np.int64)))
        scores.append(np.rint(output.scores * (final.margin / fit.margin)).astype(np.int64))
        labels.append(own[some])
    return calibrated_temperature(np.vstack(scores), np.concatenate(labels), final.margin)


def _best_margin(
    detectors: list[Detector], folds: list[list[Recording]], options: Options
) -> tuple[int, event_metrics.EventEvaluation]:
    """With the fewest mistakes on the held-out streams, counting its neighbours' too so that luck matters less.

    It is then raised until the false detections are as rare as was asked, or as rare as they get.
    """
    held = [(detector, stream) for detector, fold in zip(detectors, folds, strict=True) for stream in fold]
    seen = [replace(detector, rest=0).trace(stream) for detector, stream in held]
    scores = []
    for margin in _MARGINS:
        traces = []
        for (detector, _), trace in zip(held, seen, strict=True):
            found = trace.found >= 0
            traces.append(
                replace(detector, margin=margin).judge(trace.frames[found], trace.features[found])
                if found.any()
                else trace
            )
        scores.append(event_metrics.score(detectors[0], [stream for _, stream in held], traces))
    mistakes = [_MISS * (each.events - each.count(event_metrics.FOUND)) + each.false.total() for each in scores]
    best = int(np.convolve(np.pad(mistakes, 2, "edge"), [1, 2, 3, 2, 1], "valid").argmin())
    best += int(np.argmin([max(each.false_per_hour, options.max_false_per_hour) for each in scores[best:]]))
    return _MARGINS[best], scores[best]
