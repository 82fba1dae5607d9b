"""The compact method as a scikit-learn classifier."""

from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_consistent_length, check_is_fitted

from .errors import ViperharError
from .inference.classifiers import ClassifierOutput, nll
from .inference.classifiers.budgeted_svm import BudgetedSvm
from .inference.smoother import NLL_PER_BIT, Smoother
from .recording import WINDOW, Floats, Recording, Samples, Stretch, checked_counts
from .training.methods import train
from .training.options import Options


class ActivityClassifier(ClassifierMixin, BaseEstimator):
    """X holds windows of 128 samples at 50 Hz, of ax, ay, az in g and optionally gx, gy, gz in degrees a second.

    Its shape is (windows, 128, 3 or 6), or the same with each window flattened. Windows are taken one by one, so there
    is no smoothing, and the answer is always one of `classes_`. `model_` is the model, ready to save and deploy.
    """

    def __init__(
        self, max_bytes: int | None = None, max_cycles: int | None = None, seed: int = 0, any_orientation: bool = False
    ) -> None:
        self.max_bytes, self.max_cycles, self.seed, self.any_orientation = max_bytes, max_cycles, seed, any_orientation

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """`groups` says whose each window is, which helps the model to carry over to new people."""
        check_consistent_length(X, y, groups)
        windows, labels = _windows(X), np.asarray(y)
        people = np.zeros(len(labels)) if groups is None else np.asarray(groups)
        self.classes_ = np.unique(labels)
        recordings = [
            Recording(
                "X",
                np.concatenate(windows[people == person]),
                tuple(
                    Stretch(WINDOW * n, WINDOW * (n + 1), str(name)) for n, name in enumerate(labels[people == person])
                ),
                str(person),
            )
            for person in np.unique(people)
        ]
        options = Options(
            max_bytes=self.max_bytes,
            max_cycles=self.max_cycles,
            seed=self.seed,
            any_orientation=self.any_orientation,
            folds=2,
        )
        self.model_ = replace(train(recordings, options).model, smoother=Smoother())
        return self

    def predict(self, X: ArrayLike) -> np.ndarray:
        best = self._verdict(X).scores.argmax(axis=1)
        return self.classes_[best]

    def predict_proba(self, X: ArrayLike) -> Floats:
        shares = 0.5 ** (self._verdict(X).nll / NLL_PER_BIT)
        return shares / shares.sum(axis=1, keepdims=True)

    def _verdict(self, X: ArrayLike) -> ClassifierOutput:
        """With its columns in the order of `classes_`."""
        check_is_fitted(self)
        model, recording = self.model_, Recording("X", np.concatenate(_windows(X)))
        model.check_sensors(recording)
        features = model.features.extract(recording.samples)[::2]  # those between straddle two of X's windows
        scores, _, raw = model.classifier.classify(model.quantiser.quantise(features))
        assert isinstance(model.classifier, BudgetedSvm)
        order = [model.names.index(str(name)) for name in self.classes_]
        return ClassifierOutput(scores[:, order], nll(scores[:, order], model.classifier.temperature), raw)


def _windows(X: ArrayLike) -> Samples:
    values = np.asarray(X, float)
    if values.shape[1:] not in ((WINDOW, 3), (WINDOW, 6), (3 * WINDOW,), (6 * WINDOW,)) or not len(values):
        raise ViperharError(f"X has the shape {values.shape}, but must be (windows, {WINDOW}, 3 or 6)")
    return checked_counts(values.reshape(len(values) * WINDOW, -1)).reshape(len(values), WINDOW, -1)
