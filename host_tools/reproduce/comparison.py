"""All four methods on the same windows."""

from ...trainer.inference import model_file
from ..output.terminal import percent
from .document import Document
from .models import RECIPES
from .study import Study

_ROWS = {
    "compact (`waist`)": RECIPES["waist"].options,
    "compact, `--sensors acc` (`waist-acc`)": RECIPES["waist-acc"].options,
    "paper": {"method": "paper"},
    "hierarchy": {"method": "hierarchy"},
    "ensemble": {"method": "ensemble"},
}


def write(study: Study, document: Document) -> None:
    document.title("The four methods")
    accuracies, costs = [], []
    for name, options in _ROWS.items():
        training = study.training(**options)
        model, score = training.model, study.score(training.model)
        shares = (training.accuracy, score.accuracy, score.smoothed_accuracy)
        accuracies.append([name, *map(percent, shares), score.median_delay, percent(min(score.subjects.values()))])
        cost, viper = study.cost(model, with_floats=True), study.cost(model, viper_only=True)
        measured = [None] * 5
        if cost and viper:
            measured = [cost.mean, viper.mean, cost.float_speedup, cost.ram_bytes, cost.allocated_bytes_per_window]
        costs.append([name, model_file.size(model), *measured])
    document.heading("Accuracy")
    document.table(
        ["Method", "Cross-validated", "Test people", "Smoothed", "Median windows of delay added", "Worst person"],
        accuracies,
    )
    document.heading("Cost")
    document.table(["Method", "Bytes", "Cycles", "Viper only", "Times as fast as floats", "RAM", "Allocated"], costs)
    document.text(
        "Choose `compact`: it is about as accurate as any, in a tenth of the bytes, and alone can say `unknown`. "
        "Choose `hierarchy` when some activities have deadlines, and `paper` or `ensemble` to study those papers."
    )
