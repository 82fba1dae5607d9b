"""Chooses the smoother and calibrates its confidence, from held-out predictions."""

from dataclasses import replace

import numpy as np

from ..inference.classifiers import ClassifierOutput
from ..inference.smoother import NLL_PER_BIT, Smoother
from ..inference.step_counter import StepCounter
from ..metrics.activities import added_delays
from ..recording import Ints

_KEEPS = (128, 192, 224, 256)
_CAP_BITS = (2, 3, 4, 6, 8, 11, 14, 18, 24)
_SHARPNESSES = np.rint(4096 * 2 ** np.arange(-4, 3, 0.125)).astype(int).tolist()
_MAX_DELAY = 1  # windows added after a change of activity, in both the mean and the median
_HOLD = 3  # times the cap
_MISSED = 4  # a longer wait is a wrong answer, which the accuracy already counts


def tune(held_out: ClassifierOutput, labels: Ints, steps: StepCounter | None = None) -> Smoother:
    """The most accurate smoother that is still quick, and the lightest of equals.

    The recordings are run end to end, so that even ones of a single activity each have changes to be late for.
    """

    def held(smoother: Smoother) -> Smoother:
        """Setting off and stopping should show at once. Other activities shade into each other, and can wait."""
        steady = sum(1 << c for c, cadence in enumerate(steps.cadences) if not cadence) if steps else 0
        return replace(smoother, hold=_HOLD * smoother.cap, steady=steady) if steady else smoother

    def merit(smoother: Smoother) -> int:
        delays = added_delays(labels, held_out.raw, smoother.smooth(held_out.nll, held_out.raw)[0]) or [0]
        quick = max(float(np.minimum(delays, _MISSED).mean()), float(np.median(delays))) <= _MAX_DELAY
        return int((held(smoother).smooth(held_out.nll, held_out.raw)[0] == labels).sum()) if quick else -1

    candidates = [Smoother(keep, bits * NLL_PER_BIT) for bits in _CAP_BITS for keep in _KEEPS]
    return _calibrate(held(max([Smoother(), *candidates], key=merit)), held_out, labels)


def _calibrate(smoother: Smoother, held_out: ClassifierOutput, labels: Ints) -> Smoother:
    """Minimises the squared difference between the confidence and being right (the Brier score)."""
    activity, memory = (result[labels >= 0] for result in smoother.smooth(held_out.nll, held_out.raw))
    right = 100 * (activity == labels[labels >= 0])
    return min(
        (replace(smoother, sharpness=sharpness) for sharpness in _SHARPNESSES),
        key=lambda candidate: int(((candidate.confidence(activity, memory) - right) ** 2).sum()),
    )
