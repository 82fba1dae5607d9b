"""What every learning method takes and gives."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, NamedTuple, TypeVar

from joblib import Parallel, cpu_count, delayed

from ..errors import ViperharError
from ..inference.classifiers import Classifier, ClassifierOutput
from ..inference.features import FeatureSet
from ..inference.quantiser import Quantiser
from ..inference.step_counter import StepCounter

_Result = TypeVar("_Result")
Progress = Callable[[Iterable[Any], str, int], Iterable[Any]]  # (steps, description, total) -> steps

LIMITS = {"folds": (2, 30), "weight_bits": (4, 16), "kernel_bits": (4, 15), "feature_bits": (2, 7)}
_OWN_OPTIONS = {
    "compact": ("max_cycles", "any_orientation", "steps", "refuse_faster"),
    "paper": ("weight_bits", "kernel_bits", "feature_bits"),
    "hierarchy": ("frequencies", "deadlines", "epsilon", "min_accuracy", "refit"),
    "ensemble": ("combiner",),
}


def flag(option: str) -> str:
    return "--no-refit" if option == "refit" else "--" + option.replace("_", "-")


@dataclass(frozen=True)
class Options:
    method: str = "compact"
    sensors: str | None = None  # "acc" or "acc+gyro"; by default, all that the method and the data have
    max_bytes: int | None = None
    max_cycles: int | None = None  # for a window on an RP2040
    any_orientation: bool = False
    steps: tuple[str, ...] = ()  # the activities in which to count them
    refuse_faster: tuple[str, ...] = ()  # activities whose much faster and harder forms are to be `unknown`
    max_false_per_hour: float = math.inf  # of a detector
    seed: int = 0
    folds: int = 5
    weight_bits: int = 8  # k in Anguita et al. 2013
    kernel_bits: int = 12  # u
    feature_bits: int = 7  # v
    frequencies: Mapping[str, float] = field(default_factory=dict)  # how often each activity occurs
    deadlines: Mapping[str, float] = field(default_factory=dict)  # in milliseconds
    epsilon: float | None = None
    min_accuracy: float | None = None
    refit: bool = True
    combiner: str = "network"
    progress: Progress = field(default=lambda steps, description, total: steps, repr=False)

    def __post_init__(self) -> None:
        for name, (least, most) in LIMITS.items():
            if not least <= getattr(self, name) <= most:
                raise ViperharError(f"{flag(name)} must be from {least} to {most}")
        if self.sensors not in (None, "acc", "acc+gyro"):
            raise ViperharError("--sensors must be acc or acc+gyro")
        if self.max_cycles is not None and self.max_cycles < 1:
            raise ViperharError("--max-cycles must be at least 1")
        defaults = {f.name: {} if f.default is MISSING else f.default for f in fields(self)}
        for method, names in _OWN_OPTIONS.items():
            for name in names:
                if method != self.method and getattr(self, name) != defaults[name]:
                    raise ViperharError(f"{flag(name)} belongs to --method {method}; leave it out, or choose that")
        if not all(0 < value < math.inf for value in (*self.frequencies.values(), *self.deadlines.values())):
            raise ViperharError("--frequencies and --deadlines must be above 0")
        if not (0 <= (self.epsilon or 0) < math.inf and 0 <= (self.min_accuracy or 0) <= 1):
            raise ViperharError("--epsilon must not be negative, and --min-accuracy is a fraction such as 0.96")
        if not (self.seed >= 0 and self.max_false_per_hour >= 0):
            raise ViperharError("--seed and --max-false-per-hour must not be negative")

    def map(self, description: str, work: Callable[..., _Result], jobs: list[tuple[Any, ...]]) -> list[_Result]:
        """Runs `work(*job)` for each job on up to four cores, showing progress.

        The heavy loops release the GIL, so threads serve, and share their memory.
        """
        parallel = Parallel(n_jobs=min(4, cpu_count()), prefer="threads", return_as="generator")
        return list(self.progress(parallel(delayed(work)(*job) for job in jobs), description, len(jobs)))


class TrainedStages(NamedTuple):
    features: FeatureSet
    quantiser: Quantiser
    classifier: Classifier
    held_out: ClassifierOutput  # for every window of the dataset, from a model that had not seen its fold
    settings: dict[str, float]  # what cross-validation chose
    steps: StepCounter | None = None
