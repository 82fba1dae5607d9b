"""How each built-in model is made. `make models` runs this with a folder, and perhaps some of their names."""

import sys
from pathlib import Path
from typing import Any, NamedTuple

from ...trainer.errors import ViperharError
from ...trainer.inference import model_file
from ...trainer.inference.detector import Detector
from ...trainer.inference.model import Model
from ...trainer.readers import sources
from ...trainer.recording import Recording
from ...trainer.training import events
from ...trainer.training.methods import Training, train
from ...trainer.training.options import Options
from ..output import terminal


class Recipe(NamedTuple):
    data: tuple[str, ...]
    options: dict[str, Any]  # as `viperhar train` takes them

    def _task(self) -> tuple[list[Recording], Options]:
        return sources.read(*self.data).split()[1], Options(**self.options, progress=terminal.track)

    def train(self) -> Training:
        return train(*self._task())

    def learn(self) -> Model | Detector:
        return self.train().model


class EventRecipe(Recipe):
    def learn(self) -> Detector:
        return events.train(*self._task()).detector


_COMMERCIAL = ("selfback", "wisdm", "dsa", "umafall", "oxford")  # the sets whose terms allow commercial use
_GAITS = ("walking", "walking_upstairs", "walking_downstairs")
RECIPES = {
    "everyday": Recipe(
        _COMMERCIAL,
        {"any_orientation": True, "steps": ("walking", "running"), "max_bytes": 5000, "max_cycles": 113_000},
    ),
    "waist": Recipe(("hapt",), {"refuse_faster": _GAITS}),
    "waist-acc": Recipe(("hapt",), {"refuse_faster": _GAITS, "sensors": "acc"}),
    "falls": EventRecipe(
        ("umafall", "selfback", "wisdm", "dsa", "oxford"),
        {"any_orientation": True, "max_false_per_hour": 0.1, "folds": 3},
    ),
    "transitions": EventRecipe(("hapt",), {}),
}

if __name__ == "__main__":
    folder, *names = sys.argv[1:]
    for name in names or RECIPES:
        try:
            model_file.save(RECIPES[name].learn(), Path(folder, f"{name}.vhm"))
        except ViperharError as error:
            sys.exit(f"cannot rebuild {name}: {error}")
        terminal.say(f"Rebuilt {name}")
