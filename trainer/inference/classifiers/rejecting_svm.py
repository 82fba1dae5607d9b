"""The budgeted SVM with a last row of weights for open-set rejection: a score above 0 there means `unknown`."""

from .budgeted_svm import BudgetedSvm


class RejectingSvm(BudgetedSvm):
    reject_rows = 1
