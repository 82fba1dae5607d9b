"""The default method as a scikit-learn classifier."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_consistent_length, check_is_fitted

from .checks import conform
from .errors import ViperharError
from .inference.classifiers import NLL_PER_BIT, scores_to_nll
from .inference.classifiers.budgeted_svm import BudgetedSvm
from .inference.smoother import Smoother
from .recording import HOP, WINDOW, Floats, Ints, Recording, Samples, Stretch, checked_counts, tidy_name
from .training.methods import train_model
from .training.options import Options

_FOLDS = 2  # They only calibrate the probabilities, so the fewest will do.


class InputError(ViperharError, ValueError):
    """scikit-learn expects bad input to raise a `ValueError`."""


class ActivityClassifier(ClassifierMixin, BaseEstimator):
    """A scikit-learn classifier of windows, whose `model_` is ready to save and deploy once it has been fitted.

    X holds windows of 128 samples at 50 Hz, of ax, ay, az in g and optionally gx, gy, gz in degrees a second. Its shape
    is (windows, 128, 3 or 6), or the same with each window flattened. Windows are taken one by one, so there is no
    smoothing, and the answer is always one of `classes_`.

    Args:
        max_bytes, max_cycles, any_orientation: As for `train`, with the same defaults.
        seed: The seed, unless `random_state` is given. By default it is 0, so that every fit is repeatable.
        random_state: A seed, or a `RandomState` from which to draw one. By default, None.
    """

    def __init__(
        self,
        max_bytes: int | None = None,
        max_cycles: int | None = None,
        seed: int | None = 0,
        any_orientation: bool = False,
        random_state: int | np.random.RandomState | None = None,
    ) -> None:
        self.max_bytes = max_bytes
        self.max_cycles = max_cycles
        self.seed = seed
        self.any_orientation = any_orientation
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """`groups` says whose each window is, which helps the model to carry over to new people."""
        with _input_errors():
            windows, labels = _windows(X), np.ravel(y)
            check_consistent_length(windows, labels, groups)
            classes, indices = np.unique(labels, return_inverse=True)
            names = np.array(_model_names(classes))[indices]
            people = np.zeros(len(labels)) if groups is None else np.asarray(groups)
            recordings = [
                _recording(windows[people == person], names[people == person], str(person))
                for person in np.unique(people)
            ]
            model = train_model(recordings, self._options()).model
        self.model_ = replace(model, smoother=Smoother())
        self.classes_ = classes
        self.n_features_in_ = np.shape(X)[1]
        return self

    def predict(self, X: ArrayLike) -> np.ndarray:
        scores, _ = self._scores(X)
        return self.classes_[scores.argmax(axis=1)]

    def predict_proba(self, X: ArrayLike) -> Floats:
        likelihoods = 0.5 ** (scores_to_nll(*self._scores(X)) / NLL_PER_BIT)
        return likelihoods / likelihoods.sum(axis=1, keepdims=True)

    def decision_function(self, X: ArrayLike) -> Floats:
        """Returns each class's score, in natural units of log-likelihood. For two classes, it is the second's lead."""
        scores, temperature = self._scores(X)
        logits = scores * (np.log(2) / NLL_PER_BIT / temperature)
        return logits[:, 1] - logits[:, 0] if len(self.classes_) == 2 else logits

    def _options(self) -> Options:
        state = conform("random_state", self.random_state, int | np.random.RandomState | None)
        if isinstance(state, np.random.RandomState):
            state = int(state.randint(np.iinfo(np.int32).max))
        return Options(
            max_bytes=conform("max_bytes", self.max_bytes, int | None),
            max_cycles=conform("max_cycles", self.max_cycles, int | None),
            seed=conform("seed", self.seed or 0, int) if state is None else state,
            any_orientation=conform("any_orientation", self.any_orientation, bool),
            folds=_FOLDS,
        )

    def _scores(self, X: ArrayLike) -> tuple[Ints, int]:
        """Returns the integer scores, with their columns in the order of `classes_`, and their temperature."""
        check_is_fitted(self)
        model = self.model_
        with _input_errors():
            recording = Recording("X", np.concatenate(_windows(X)))
            model.check_sensors(recording)
        # The windows in between would each straddle two of X's.
        features = model.features.extract(recording.samples)[:: WINDOW // HOP]
        columns = [model.names.index(name) for name in _model_names(self.classes_)]
        assert isinstance(model.classifier, BudgetedSvm)
        return model.classify(features).scores[:, columns], model.classifier.temperature


@contextmanager
def _input_errors() -> Iterator[None]:
    try:
        yield
    except (ViperharError, ValueError) as error:
        raise InputError(str(error)) from error


def _model_names(classes: np.ndarray) -> list[str]:
    """A model names its classes as every reader does, so that it can be scored on what they read."""
    labels_by_name: dict[str, str] = {}
    for label in map(str, classes):
        name = tidy_name(label)
        if not name:
            raise ViperharError("a label in y is empty; leave those windows out")
        if name in labels_by_name:
            raise ViperharError(f"the labels {labels_by_name[name]!r} and {label!r} would be one class; rename one")
        labels_by_name[name] = label
    return list(labels_by_name)


def _windows(X: ArrayLike) -> Samples:
    values = np.asarray(X, float)
    if values.shape[1:] not in ((WINDOW, 3), (WINDOW, 6), (3 * WINDOW,), (6 * WINDOW,)) or not len(values):
        raise ViperharError(f"X has the shape {values.shape}, but must be (windows, {WINDOW}, 3 or 6)")
    return checked_counts(values.reshape(len(values) * WINDOW, -1)).reshape(len(values), WINDOW, -1)


def _recording(windows: Samples, names: np.ndarray, subject: str) -> Recording:
    """Lays one person's windows end to end, each as a labelled stretch of its own."""
    stretches = tuple(Stretch(WINDOW * n, WINDOW * (n + 1), str(name)) for n, name in enumerate(names))
    return Recording("X", np.concatenate(windows), stretches, subject)
