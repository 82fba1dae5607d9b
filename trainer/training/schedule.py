"""The pace at which a compact SVM is learnt, for activities and for events alike."""

ROUNDS = 100
PRUNING = range(11, 61)  # the rounds in which features drop out
_RATE = 0.02
REFIT_RATES = [_RATE / 10 * (1 - number / 20) for number in range(20)]  # for the weights, once all else is quantised


def rate(number: int) -> float:
    return _RATE * min(0.2 + number, 1, 2.5 * (1 - number / ROUNDS))


def features_left(number: int, first: int, final: int) -> int:
    """After a round of `PRUNING`. Most go early."""
    left = 1 - (PRUNING.index(number) + 1) / len(PRUNING)
    return round(final + (first - final) * left * left * left)
