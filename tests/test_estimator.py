"""`ActivityClassifier` keeps to scikit-learn's conventions."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from support import person

import viperhar
from viperhar import ActivityClassifier

X, Y, GROUPS = viperhar.windows([person(n, seconds=14) for n in range(3)])
FLAT = X.reshape(len(X), -1)


def fitted(y=Y, **parameters):
    return clone(ActivityClassifier(max_bytes=1000, **parameters)).fit(FLAT, y, GROUPS)


def test_any_labels_and_flat_windows():
    numbers = np.unique(Y, return_inverse=True)[1] * 5  # As text, 10 and 15 sort before 5.
    estimator = fitted(numbers)
    assert estimator.score(X, numbers) > 0.95
    assert estimator.n_features_in_ == 128 * 6
    for scores in (estimator.predict_proba(X), estimator.decision_function(X)):
        assert scores.shape == (len(X), 4)
        assert (estimator.classes_[scores.argmax(axis=1)] == estimator.predict(X)).all()


def test_two_classes_have_one_decision_value():
    estimator = fitted(Y == "run")
    assert ((estimator.decision_function(X) > 0) == (Y == "run")).all()


def test_its_model_can_be_scored_whatever_the_case_of_the_labels():
    estimator = fitted(np.char.title(Y))
    assert set(estimator.predict(X)) == {"Lie", "Run", "Stand", "Walk"}
    assert viperhar.evaluate(estimator.model_, [person(9)]).accuracy > 0.9


def test_random_state_is_the_seed():
    def scores(**parameters):
        return fitted(**parameters).decision_function(X[:3]).tolist()

    assert scores(random_state=3) == scores(seed=3) != scores(seed=None) == scores()
    assert scores(random_state=np.random.RandomState(0)) == scores(random_state=np.random.RandomState(0))


def test_bad_input_is_a_value_error_too():
    for cause, call in {
        "shape": lambda: ActivityClassifier().fit(X[:, :100], Y),
        "inconsistent numbers": lambda: ActivityClassifier().fit(X, Y[1:]),
        "'Run' and 'run'": lambda: ActivityClassifier().fit(X, np.where(Y == "walk", "Run", Y)),
    }.items():
        with pytest.raises(ValueError, match=cause) as caught:
            call()
        assert isinstance(caught.value, viperhar.ViperharError)
    with pytest.raises(NotFittedError):
        ActivityClassifier().decision_function(X)
