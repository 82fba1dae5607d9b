"""HAPT, and the models and measurements that several parts share."""

from collections.abc import Sequence
from typing import Any

from ...trainer.evaluate import Evaluation, evaluate
from ...trainer.learn.dataset import Dataset
from ...trainer.learn.methods import Training, train
from ...trainer.learn.options import Options
from ...trainer.readers import sources
from ...trainer.recognise.model import Model
from ...trainer.recording import Ints, Recording
from .. import targets
from ..cost import bench
from ..output import terminal


class Study:
    def __init__(self) -> None:
        found = sources.read("hapt")
        self.test, self.rest = found.split()
        self.dataset = Dataset(self.rest)
        self.classes = self.dataset.classes
        self._test_set = Dataset(self.test)
        self.test_labels = self._test_set.labels[self._test_set.labelled]
        self.why_no_cycles = targets.why_unavailable("rp2040")
        self._trainings: dict[str, Training] = {}
        self._costs: dict[tuple[Model, bool, bool], bench.Cost] = {}

    def training(self, **options: Any) -> Training:
        key = repr(Options(**options))
        if key not in self._trainings:
            self._trainings[key] = train(self.rest, Options(**options, progress=terminal.track))
        return self._trainings[key]

    def score(self, model: Model, recordings: Sequence[Recording] | None = None) -> Evaluation:
        recordings = recordings or self.test
        return evaluate(model, recordings, [model.trace(recording) for recording in recordings])

    def test_vectors(self, model: Model) -> Ints:
        """The scored test windows as the model's classifier sees them, to go with `test_labels`."""
        return model.quantiser.quantise(self._test_set.extract(model.features)[self._test_set.labelled])

    def cost(self, model: Model, with_floats: bool = False, viper_only: bool = False) -> bench.Cost | None:
        """On the emulated RP2040, if there is one."""
        if self.why_no_cycles:
            return None
        key = (model, with_floats, viper_only)
        if key not in self._costs:
            self._costs[key] = bench.measure(model, "rp2040", with_floats, viper_only)
        return self._costs[key]
