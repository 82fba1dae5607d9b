"""The options of training, which are checked here for every method and for both heads."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed

from ..errors import ViperharError
from ..inference.model_file import MAX_BYTES

_Result = TypeVar("_Result")
Progress = Callable[[Iterable[Any], str, int], Iterable[Any]]  # It takes the steps, a description and their number.

METHOD_NAMES = ("compact", "paper", "hierarchy", "ensemble")
LIMITS = {
    "max_bytes": (1, MAX_BYTES),
    "folds": (2, 30),
    "weight_bits": (4, 16),
    "kernel_bits": (4, 15),
    "feature_bits": (2, 7),
}
# Each learner takes these options, besides those that no row names, which every learner takes.
_OWN_OPTIONS = {
    "--method compact": ("max_cycles", "any_orientation", "steps", "refuse_faster"),
    "--method paper": ("weight_bits", "kernel_bits", "feature_bits"),
    "--method hierarchy": ("frequencies", "deadlines", "epsilon", "min_accuracy", "refit"),
    "--method ensemble": ("combiner",),
    "--events": ("any_orientation", "max_false_per_hour"),
}
_MAX_THREADS = 4  # Each holds a copy of its fold's examples, so more would cost too much memory.


def flag(option: str) -> str:
    return "--no-refit" if option == "refit" else "--" + option.replace("_", "-")


@dataclass(frozen=True)
class Options:
    """`viperhar.train` and `viperhar.train_events` say what each option means."""

    events: bool = False
    method: str = "compact"
    sensors: str | None = None
    max_bytes: int | None = None
    max_cycles: int | None = None
    any_orientation: bool = False
    steps: tuple[str, ...] = ()
    refuse_faster: tuple[str, ...] = ()
    max_false_per_hour: float = math.inf
    seed: int = 0
    folds: int = 5
    weight_bits: int = 8  # This and the next two are k, u and v in Anguita et al. 2013.
    kernel_bits: int = 12
    feature_bits: int = 7
    frequencies: Mapping[str, float] | None = None
    deadlines: Mapping[str, float] | None = None
    epsilon: float | None = None
    min_accuracy: float | None = None
    refit: bool = True
    combiner: str = "network"
    progress: Progress = field(default=lambda steps, description, total: steps, repr=False)

    def __post_init__(self) -> None:
        self._check_ranges()
        self._check_learner()

    def map(self, description: str, work: Callable[..., _Result], jobs: Iterable[tuple[Any, ...]]) -> list[_Result]:
        """Runs `work(*job)` for each job in parallel, showing progress.

        The heavy loops release the GIL, so threads serve, and they share their memory.
        """
        jobs = list(jobs)
        parallel = Parallel(n_jobs=min(_MAX_THREADS, cpu_count()), prefer="threads", return_as="generator")
        return list(self.progress(parallel(delayed(work)(*job) for job in jobs), description, len(jobs)))

    def _check_ranges(self) -> None:
        for name, (least, most) in LIMITS.items():
            value = getattr(self, name)
            if value is not None and not least <= value <= most:
                raise ViperharError(f"{flag(name)} must be from {least} to {most}")
        if self.sensors not in (None, "acc", "acc+gyro"):
            raise ViperharError("--sensors must be acc or acc+gyro")
        if self.max_cycles is not None and self.max_cycles < 1:
            raise ViperharError("--max-cycles must be at least 1")
        amounts = [amount for table in (self.frequencies, self.deadlines) for amount in (table or {}).values()]
        if not all(0 < amount < math.inf for amount in amounts):
            raise ViperharError("--frequencies and --deadlines must be above 0")
        if not (0 <= (self.epsilon or 0) < math.inf and 0 <= (self.min_accuracy or 0) <= 1):
            raise ViperharError("--epsilon must not be negative, and --min-accuracy is a fraction such as 0.96")
        if not (self.seed >= 0 and self.max_false_per_hour >= 0):
            raise ViperharError("--seed and --max-false-per-hour must not be negative")

    def _check_learner(self) -> None:
        if self.method not in METHOD_NAMES:
            raise ViperharError(f"there is no method {self.method!r}; choose from {', '.join(METHOD_NAMES)}")
        if self.events and self.method != Options.method:
            raise ViperharError(f"--events has its own method; leave out --method {self.method}")
        taken = _OWN_OPTIONS["--events" if self.events else f"--method {self.method}"]
        for learner, names in _OWN_OPTIONS.items():
            for name in names:
                value = getattr(self, name)
                if name not in taken and value not in (getattr(Options, name), {}):
                    raise ViperharError(f"{flag(name)} belongs to {learner}; leave it out, or choose that")
