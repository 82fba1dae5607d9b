"""The float MC-SVM of Anguita et al. 2013: the yardstick for the integer one, made of scipy and scikit-learn."""

from collections.abc import Sequence

import numpy as np
from scipy import signal, stats
from scipy.spatial.distance import cdist
from sklearn.svm import SVC

from ...inference.features.window import windows
from ...labels import window_labels
from ...recording import HOP, RATE_HZ, Floats, Ints, Recording, Samples
from ...training.dataset import Dataset
from ...training.folds import window_folds
from ...training.options import Options
from .platt import sigmoids
from .training import CLIP_PERCENTILES, MAX_WINDOWS

GRAVITY_HZ = 0.3
_NOISE_HZ = 20


def low_pass(values: Floats, cutoff_hz: float, start: Floats) -> Floats:
    """Runs a third-order Butterworth filter down each column, as if `start` had always come before."""
    sections = signal.butter(3, cutoff_hz, fs=RATE_HZ, output="sos")
    return np.asarray(signal.sosfilt(sections, values - start, axis=0)) + start


def denoise(samples: Samples) -> Floats:
    padded = np.pad(samples[:, :3].astype(float), [(2, 0), (0, 0)], "edge")
    return low_pass(np.median([padded[:-2], padded[1:-1], padded[2:]], axis=0), _NOISE_HZ, padded[0])


def gravity(total: Floats, cutoff_hz: float = GRAVITY_HZ) -> Floats:
    return low_pass(total, cutoff_hz, total[:HOP].mean(axis=0))


def features(samples: Samples) -> Floats:
    """Returns the 17 features: accelerations in the board's counts, correlations from -1 to 1, entropies in bits."""
    total = denoise(samples)
    body = total - gravity(total)
    motions = (
        total,
        np.diff(total, axis=0, prepend=total[:1]),
        body,
        np.diff(body, axis=0, prepend=body[:1]),
    )
    rows = np.array([windows(stream) for stream in (*total.T, np.linalg.norm(total, axis=1))])
    centred = rows - rows.mean(axis=2, keepdims=True)
    deviation = centred.std(axis=2)
    with np.errstate(invalid="ignore", divide="ignore"):  # A constant has no correlation or entropy.
        columns = [
            *(windows(np.abs(motion).sum(axis=1)).mean(axis=1) for motion in motions),
            *rows[:3].mean(axis=2),
            *deviation[:3],
            *(
                (centred[a] * centred[b]).mean(axis=1) / (deviation[a] * deviation[b])
                for a, b in ((0, 1), (0, 2), (1, 2))
            ),
            *np.asarray(stats.entropy(np.abs(np.fft.rfft(centred)[:, :, 1:]) ** 2, base=2, axis=2)),
        ]
    return np.nan_to_num(np.column_stack(columns))


def confusion(dataset: Dataset, test: Sequence[Recording], settings: dict[str, float], options: Options) -> Ints:
    """Trains ordinary SVMs, with a bias, one against all, and counts their answers for `test`.

    `settings` holds the integer model's C and gamma.
    """
    rng = np.random.default_rng(options.seed)
    known = np.vstack([features(r.samples) for r in dataset.recordings if r.windows])
    low, high = np.percentile(known[dataset.labelled], CLIP_PERCENTILES, axis=0)

    def kernel(a: Floats, b: Floats) -> Floats:
        a, b = (np.clip((x - low) / np.maximum(high - low, 1e-9), 0, 1) for x in (a, b))
        exponents = cdist(a, b, "cityblock")
        exponents *= -settings["gamma"]
        return np.exp2(exponents, out=exponents)

    def margins(train: Ints, queries: Floats) -> Floats:
        gram, cross = kernel(known[train], known[train]), kernel(queries, known[train])
        svms = (
            SVC(C=settings["C"], kernel="precomputed").fit(gram, dataset.labels[train] == c)
            for c in range(len(dataset.classes))
        )
        return np.column_stack([svm.decision_function(cross) for svm in svms])

    held_out = np.zeros((len(known), len(dataset.classes)))
    folds = window_folds(dataset, options.folds, rng)
    for train, held in options.progress(folds, "Training the float baseline", len(folds)):
        held_out[held] = margins(dataset.subsample(train, MAX_WINDOWS, rng), known[held])
    slopes, intercepts = sigmoids(held_out[dataset.labelled], dataset.labels[dataset.labelled])
    labels = np.concatenate([window_labels(r, dataset.classes) for r in test])
    queries = np.vstack([features(r.samples) for r in test if r.windows])[labels >= 0]
    logits = margins(dataset.subsample(dataset.labelled, MAX_WINDOWS, rng), queries) * slopes + intercepts
    counts = np.zeros((len(dataset.classes),) * 2, np.int64)
    np.add.at(counts, (labels[labels >= 0], logits.argmax(axis=1)), 1)
    return counts
