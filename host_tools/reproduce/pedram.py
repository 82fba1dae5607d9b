"""Pedram et al. 2019: a tree of SVMs that share support vectors."""

from dataclasses import replace

import numpy as np

from ...trainer.inference.model import Model
from ...trainer.papers.anguita import training as anguita_training
from ...trainer.papers.anguita.svm import AnguitaSvm, Platt
from ...trainer.papers.binary_svm import BinarySvm, least_shift
from ...trainer.papers.feature_selection import FeatureSelection, select
from ...trainer.papers.pedram import training as pedram_training
from ...trainer.papers.pedram import tree_shape
from ...trainer.recording import HOP, Ints, Recording
from ...trainer.training.options import Options
from ..output.terminal import percent
from ..targets import replay
from .document import Document
from .study import Study

# Table I: the distribution, and the printed depth, E(I) and overlap.
TABLE_I = (
    ((20, 20, 5, 5, 10, 40), 5, 230, 33.33),
    ((33, 5, 10, 10, 12, 30), 3, 282, 42.42),
    ((10, 13, 42, 10, 5, 20), 4, 234, 28),
    ((10, 10, 15, 15, 25, 25), 3, 250, 30),
    ((8, 10, 7, 12, 21, 42), 4, 231, 34.48),
)
SEDENTARY = {"laying": 35, "sitting": 45, "standing": 12, "walking": 6, "walking_downstairs": 1, "walking_upstairs": 1}


def write(study: Study, document: Document) -> None:
    document.title("Pedram et al. 2019")
    document.text(
        "The paper had 14 movements of three people with seven sensors, and linear SVMs. This is HAPT, with the "
        f"project's Laplacian kernel on {pedram_training.FEATURES} of its features. The radius is scaled so that 1 is "
        "about one halving of the kernel. Memory saved is the share of distinct support vectors that go."
    )
    training = study.training(method="hierarchy")
    selection, _ = select(study.dataset, Options(), pedram_training.FEATURES, pedram_training.POINTS)
    tests = study.test_vectors(training.model)
    counts = np.bincount(study.dataset.labels[study.dataset.labelled]).tolist()
    shapes = [tree_shape.huffman_depths(frequencies) for frequencies in (counts, *(row[0] for row in TABLE_I))]
    own, *five = Options().map("Growing trees", pedram_training.UnreducedTree, [(selection, shape) for shape in shapes])

    document.heading("Tree decomposition (Table I)")
    document.text("The paper prints 282 and 234 for P2 and P3, which are not the optimum of its own Algorithm 1.")
    rows = []
    for number, ((shares, *printed), shape, grown) in enumerate(zip(TABLE_I, shapes[1:], five, strict=True), 1):
        overlap = percent(float(((grown.weights != 0).sum(axis=0) > 1).mean()))
        rows.append(
            [f"P{number} {shares}", max(shape), int(tree_shape.expected_depth(shares, shape)), overlap, *printed]
        )
    document.table(
        ["Distribution", "Depth", "E(I)", "Overlap", "Paper's depth", "Paper's E(I)", "Paper's overlap"], rows
    )

    def curve(grown: pedram_training.UnreducedTree, refit: bool) -> np.ndarray:
        return _curve(grown, refit, tests, study.test_labels)

    (saved, refitted), (_, plain) = curve(own, True), curve(own, False)
    document.heading("Memory saved and accuracy against the radius (Figure 1)")
    document.text(
        "The paper saved 18 % at no loss, and 56 % at 56 % accuracy. Cross-validation over the training people chooses "
        f"a radius of {training.settings['epsilon']:g} here."
    )
    rows = zip(pedram_training.EPSILONS, *(map(percent, column) for column in (saved, plain, refitted)), strict=True)
    document.table(["Radius", "Memory saved", "Accuracy, weights kept", "Accuracy, weights refitted"], rows)
    with document.plot("radius", "Memory saved and accuracy against the radius") as (panel,):
        for values, label in ((saved, "memory saved"), (plain, "accuracy, as in the paper"), (refitted, "refitted")):
            panel.plot(pedram_training.EPSILONS, 100 * values, ".-", label=label)
        panel.set(xlabel="Radius", ylabel="%")

    document.heading("The five trees (Figures 2 and 3)")
    document.text("With the weights kept, as in the paper, and then refitted.")
    with document.plot("trees", "Memory saved and accuracy for the five trees", 3) as panels:
        for number, grown in enumerate(five, 1):
            labels = ("Memory saved, %", "Accuracy, %", "Accuracy, refitted, %")
            for panel, values, label in zip(panels, (*curve(grown, False), curve(grown, True)[1]), labels, strict=True):
                panel.plot(pedram_training.EPSILONS, 100 * values, ".-", label=f"P{number}")
                panel.set(xlabel="Radius", ylabel=label)
    if not study.why_no_cycles:
        _day(study, document, training.model, selection, training.settings["epsilon"])


def _curve(grown: pedram_training.UnreducedTree, refit: bool, tests: Ints, labels: Ints) -> np.ndarray:
    """Returns the memory saved, and the accuracy, at each radius."""
    trees = [grown.reduced(epsilon, refit) for epsilon in pedram_training.EPSILONS]
    saved = [1 - len(each.kernel.vectors) / len(grown.vectors) for each in trees]
    return np.array([saved, [(each.classify(tests).raw == labels).mean() for each in trees]])


def _day(study: Study, document: Document, model: Model, selection: FeatureSelection, epsilon: float) -> None:
    shares = [SEDENTARY[name] for name in study.classes]
    grown = pedram_training.UnreducedTree(selection, tree_shape.huffman_depths(shares))
    signs = np.where(selection.labels == np.arange(len(shares))[:, None], 1.0, -1.0)
    ((kernel, betas),) = anguita_training.fit(
        selection.points, signs, selection.gamma / 512, [pedram_training.C], Options()
    )
    svms = tuple(BinarySvm.of(row, least_shift(betas, kernel.peak)) for row in betas)
    by_score = Platt(0, np.zeros((len(shares), 256), np.int64))  # Equal probabilities leave the decision to the scores.
    classifiers = {
        "One against all": AnguitaSvm(kernel, svms, by_score),
        "Tree": grown.reduced(0),
        f"Tree, covered at {epsilon:g}": grown.reduced(epsilon),
    }
    clips = [_clip(study, name) for name in study.classes]
    rows = []
    for name, classifier in classifiers.items():
        variant = replace(model, classifier=classifier)
        lines = [line for _, line in replay.Replay(variant, clips, "rp2040")]
        cycles = np.reshape([line["cycles"] for line in lines], (len(clips), -1))
        mean = round(float(np.average(cycles.mean(axis=1), weights=shares)))
        rows.append([name, len(classifier.kernel.vectors), mean, percent(study.score(variant).accuracy)])
    document.heading("A sedentary day")
    day = ", ".join(f"{share} % {name}" for name, share in SEDENTARY.items())
    document.text(f"Cycles measured on four test windows of each activity, and weighted for {day}.")
    document.table(["Classifier, on the same features", "Support vectors", "Mean cycles", "Accuracy"], rows)


def _clip(study: Study, activity: str) -> Recording:
    recording, stretch = next((r, s) for r in study.test for s in r.stretches if s.activity == activity)
    return Recording(activity, recording.samples[stretch.start + HOP :][: 5 * HOP])
