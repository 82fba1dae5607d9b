"""The compact SVM with a last row of weights, learnt from examples to refuse: a score above 0 means `unknown`."""

from .budgeted_svm import BudgetedSvm


class RejectingSvm(BudgetedSvm):
    extra_rows = 1
