"""The ensemble in floats, fitted with scikit-learn: three voters for every pair of classes."""

import warnings
from itertools import combinations

import numpy as np
from scipy.special import expit
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.svm import LinearSVC

from ...recording import Floats, Ints
from ..feature_selection import FeatureSelection
from .ensemble import MAX_VOTE

VOTERS = ("SVM", "LDA", "Random forest")
FULL_TREES = 300
HIDDEN = 64
_C = 0.1  # This is the paper's own.
_LOGITS_PER_MARGIN = 3  # An SVM's margin then counts as a vote of 95 %.
_HALF_RANGE = 64  # Dividing by this brings a quantised feature to about the paper's range of -1 to 1.
_SURE_LOGIT, _NEVER_LOGIT = 8, -30.0
_HALF_VOTE = MAX_VOTE / 2


class PairwiseVoters:
    def __init__(self, selection: FeatureSelection, classes: int, trees: int, seed: int) -> None:
        self.forests: list[RandomForestClassifier] = []
        svms, discriminants = [], []
        for first, second in combinations(range(classes), 2):
            own = np.isin(selection.labels, (first, second))
            points, is_second = selection.points[own], selection.labels[own] == second
            self.forests.append(
                RandomForestClassifier(trees, min_samples_leaf=2, random_state=seed).fit(points, is_second)
            )
            if is_second.all() or not is_second.any():  # A fold may lack a class that few people performed.
                constant = np.append(np.zeros(points.shape[1]), _SURE_LOGIT if is_second.all() else -_SURE_LOGIT)
                svms.append(constant)
                discriminants.append(constant)
                continue
            scaled = points / _HALF_RANGE - 1
            svm = LinearSVC(C=_C, random_state=seed).fit(scaled, is_second)
            lda = LinearDiscriminantAnalysis("lsqr", shrinkage=0.01).fit(scaled, is_second)
            for rows, fit, gain in ((svms, svm, _LOGITS_PER_MARGIN), (discriminants, lda, 1)):
                weights = np.ravel(fit.coef_)
                rows.append(gain * np.append(weights / _HALF_RANGE, np.ravel(fit.intercept_)[0] - weights.sum()))
        linear = np.array(svms + discriminants)
        self.weights, self.biases = linear[:, :-1], linear[:, -1]  # They turn quantised features into logits.

    def votes(self, points: Ints) -> Floats:
        """Returns votes from 0 to 255 for the second class of each pair, by the SVMs, discriminants and forests."""
        leaves = [
            np.asarray(forest.predict_proba(points)) @ np.asarray(forest.classes_, float) for forest in self.forests
        ]
        return MAX_VOTE * np.column_stack([expit(points @ self.weights.T + self.biases), *leaves])


def fit_network(votes: np.ndarray, labels: Ints, classes: int, seed: int) -> list[tuple[Floats, Floats]]:
    """Returns the weights and biases of a hidden layer of sigmoids, whose outputs are from 0 to 1, and of the class
    logits.
    """
    net = MLPClassifier((HIDDEN,), "logistic", alpha=0.1, learning_rate_init=0.005, max_iter=40, random_state=seed)
    net.set_params(batch_size=min(128, max(len(labels) // 32, 1)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # Stopping early is the regulariser.
        net.fit(votes / _HALF_VOTE - 1, labels)
    hidden = net.coefs_[0].T
    weights, biases = np.zeros((classes, HIDDEN)), np.full(classes, _NEVER_LOGIT)
    present = np.asarray(net.classes_)
    biases[present] = 0
    outputs = present[-len(net.intercepts_[1]) :]  # For two classes, scikit-learn gives only the second's logit.
    weights[outputs], biases[outputs] = net.coefs_[1].T, net.intercepts_[1]
    return [(hidden / _HALF_VOTE, net.intercepts_[0] - hidden.sum(axis=1)), (weights, biases)]
