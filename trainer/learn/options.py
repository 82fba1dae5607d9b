"""What every learning method takes and gives."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from joblib import Parallel, cpu_count, delayed

from viperhar.trainer.classifiers import Classifier, Verdict
from viperhar.trainer.errors import ViperharError
from viperhar.trainer.features import FeatureSet
from viperhar.trainer.quantise import Quantiser

_Result = TypeVar("_Result")
Progress = Callable[[Iterable[Any], str, int], Iterable[Any]]  # (steps, description, total) -> steps

LIMITS = {"folds": (2, 30), "weight_bits": (4, 16), "kernel_bits": (4, 15), "feature_bits": (2, 7)}


@dataclass(frozen=True)
class Options:
    method: str = "compact"
    sensors: str | None = None  # "acc" or "acc+gyro"; by default, all that the method and the data have
    max_bytes: int | None = None
    max_cycles: int | None = None  # for a window on an RP2040
    seed: int = 0
    folds: int = 5
    weight_bits: int = 8  # k in Anguita et al. 2013
    kernel_bits: int = 12  # u
    feature_bits: int = 7  # v
    progress: Progress = field(default=lambda steps, description, total: steps, repr=False)

    def __post_init__(self) -> None:
        for name, (least, most) in LIMITS.items():
            if not least <= getattr(self, name) <= most:
                raise ViperharError(f"--{name.replace('_', '-')} must be from {least} to {most}")
        if self.sensors not in (None, "acc", "acc+gyro"):
            raise ViperharError("--sensors must be acc or acc+gyro")
        if self.max_cycles is not None and self.max_cycles < 1:
            raise ViperharError("--max-cycles must be at least 1")
        if self.seed < 0:
            raise ViperharError("--seed must not be negative")

    def map(self, description: str, work: Callable[..., _Result], jobs: list[tuple[Any, ...]]) -> list[_Result]:
        """Runs `work(*job)` for each job on up to four cores, showing progress.

        The heavy loops release the GIL, so threads serve, and share their memory.
        """
        parallel = Parallel(n_jobs=min(4, cpu_count()), prefer="threads", return_as="generator")
        return list(self.progress(parallel(delayed(work)(*job) for job in jobs), description, len(jobs)))


class Learnt(NamedTuple):
    features: FeatureSet
    quantiser: Quantiser
    classifier: Classifier
    held_out: Verdict  # for every window of the dataset, from a model that had not seen its fold
    settings: dict[str, float]  # what cross-validation chose
