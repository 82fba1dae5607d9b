"""The compact SVM with a last row of weights, learnt from examples of `unknown`, that wins as any class does."""

from . import compact


class Classifier(compact.Classifier):
    extra_rows = 1
