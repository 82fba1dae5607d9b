"""Bouchut et al. 2018: a one-against-one ensemble."""

import numpy as np
from scipy.special import expit
from sklearn.metrics import confusion_matrix, precision_recall_fscore_support
from sklearn.multiclass import OneVsOneClassifier, OneVsRestClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC, LinearSVC

from ...trainer.papers.bouchut import training as bouchut_training
from ...trainer.papers.bouchut import voters as pairwise
from ...trainer.papers.bouchut.ensemble import tally
from ...trainer.papers.feature_selection import in_order, select
from ...trainer.readers.sets.hapt import ACTIVITIES
from ...trainer.training.options import Options
from ..output import terminal
from ..output.terminal import percent
from .document import Document
from .study import Study

# In the order of `ACTIVITIES`: Table II's F-scores for `committee.VOTERS`; Table III's and IV's recall and precision.
_F_SCORES = ((93.9, 98.2, 91.5), (95.5, 98.3, 91.2), (94.7, 96.6, 93.7), (94.5, 91.7, 96.2), (93.8, 92.9, 95.9))
_SUMMED = ((97.6, 97.0), (97.8, 96.4), (95.8, 96.7), (95.1, 94.5), (95.2, 95.5), (100, 100))
_NETWORK = ((98.4, 96.9), (94.5, 97.3), (99.1, 98.1), (93.8, 97.5), (97.7, 94.2), (100, 100))


def write(study: Study, document: Document) -> None:
    document.title("Bouchut et al. 2018")
    document.text(
        "The paper used UCI's 561 ready-made features, and a random split whose grouping by person it does not "
        f"state. This uses {bouchut_training.FEATURES} of the project's own features, and people never seen in "
        "training. Its network has one hidden layer of 64 sigmoids, fitted by Adam to cross-entropy on held-out votes."
    )
    options, dataset, classes = Options(progress=terminal.track), study.dataset, len(study.classes)
    final, folds = select(dataset, options, bouchut_training.FEATURES, bouchut_training.POINTS, evenly=True)
    jobs = [(selection, classes, pairwise.FULL_TREES, 0) for selection in (final, *folds)]
    whole, *others = options.map("Fitting the full-size voters", pairwise.PairwiseVoters, jobs)
    held_out = in_order(folds, [own.votes(fold.held_points) for own, fold in zip(others, folds, strict=True)])
    hidden, output = pairwise.fit_network(held_out[dataset.labelled], dataset.labels[dataset.labelled], classes, 0)

    integer = {"sum": study.training(method="ensemble", combiner="sum"), "network": study.training(method="ensemble")}
    tests, labels = study.test_vectors(integer["sum"].model), study.test_labels
    votes = whole.votes(tests)
    summed = tally(votes, classes).argmax(axis=1)
    networked = (expit(votes @ hidden[0].T + hidden[1]) @ output[0].T + output[1]).argmax(axis=1)

    document.heading("F-score of each voter alone (Table II)")
    alone = [tally(np.tile(part, 3), classes).argmax(axis=1) for part in np.split(votes, 3, axis=1)]
    scores = np.array([precision_recall_fscore_support(labels, answers)[2] for answers in alone])
    document.table(
        ["Activity", *pairwise.VOTERS, *(f"Paper's {voter}" for voter in pairwise.VOTERS)],
        (
            [name, *map(percent, scores[:, study.classes.index(name)]), *(f"{value} %" for value in theirs)]
            for name, theirs in zip(ACTIVITIES, _F_SCORES, strict=False)
        ),
    )
    for heading, answers, theirs in (
        ("Summed confidence, in floats with 300 trees (Table III)", summed, _SUMMED),
        ("The network, in floats with 300 trees (Table IV)", networked, _NETWORK),
    ):
        document.heading(heading)
        document.confusion(study.classes, confusion_matrix(labels, answers), dict(zip(ACTIVITIES, theirs, strict=True)))

    rivals = {
        "k nearest neighbours": (KNeighborsClassifier(), 90.63),
        "Linear SVM, one against all": (LinearSVC(C=0.1), 96.91),
        "Linear SVM, one against one": (OneVsOneClassifier(LinearSVC(C=0.1)), 96.40),
        "Gaussian SVM, one against all": (OneVsRestClassifier(SVC()), 96.50),
        "Polynomial SVM, one against all": (OneVsRestClassifier(SVC(kernel="poly", coef0=1)), 98.57),
    }
    rows = [
        (name, rival.fit(final.points / 64 - 1, final.labels).score(tests / 64 - 1, labels), theirs)
        for name, (rival, theirs) in rivals.items()
    ]
    for name, answers, key, theirs in (("summed", summed, "sum", 96.9), ("network", networked, "network", 97.3)):
        rows.append((f"Ensemble, {name}, float", (answers == labels).mean(), theirs))
        rows.append((f"Ensemble, {name}, integer", study.score(integer[key].model).accuracy, None))
    document.heading("Against other methods (Table V)")
    document.text(
        "The paper quotes the first five from other work. Here they are scikit-learn's, on the same features."
    )
    document.table(
        ["Method", "Here", "The paper"],
        ([name, percent(float(ours)), theirs and f"{theirs} %"] for name, ours, theirs in rows),
    )
