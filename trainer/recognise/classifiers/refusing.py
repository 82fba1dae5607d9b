"""The compact SVM with a last row of weights, learnt from examples of `unknown`, that wins as any class does."""

from .compact import CompactSvm


class RefusingSvm(CompactSvm):
    extra_rows = 1
