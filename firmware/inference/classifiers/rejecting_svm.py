"""The budgeted SVM with a last row of weights for open-set rejection: a score above 0 there means `unknown`."""

from . import budgeted_svm


class Classifier(budgeted_svm.Classifier):
    reject_rows = 1
