"""The files that make a board recognise activities."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ...trainer.errors import ViperharError
from ...trainer.files import replacing
from ...trainer.inference import model_file
from ...trainer.inference.detector import Detector
from ...trainer.inference.model import Model
from ..targets import build
from .board import Board

SETTINGS_VERSION = 1
# A main.py that differs from this in any way is the user's.
LAUNCHER = b"""\
# Written by `viperhar deploy`. Ctrl-C stops it.
import os

if "updating" in os.listdir("viperhar"):
    print('{"event":"error","code":"install","message":"a deploy was cut off; deploy again"}')
else:
    from viperhar.start import main

    main()
"""


@dataclass(frozen=True)
class Choices:
    log: bool = True
    watchdog: bool = False
    light_sleep: bool = False
    detectors: tuple[Detector, ...] = ()


def bundle(model: Model, board: Board, choices: Choices, arch: str, keep_main: bool = False) -> dict[str, bytes]:
    """By path from the board's root."""
    launcher = {} if keep_main else {"main.py": LAUNCHER}
    # A detector's stages are named by its file, as a model's are.
    stages = ("inference/classifiers/budgeted_svm",) if choices.detectors else ()
    return modules(model, arch, "start", "live", *stages) | data_files(model, board, choices) | launcher


def modules(model: Model, arch: str, *roots: str) -> dict[str, bytes]:
    """`roots` and what they import; every driver; and of the stages, only the model's own."""
    drivers = [name for name in build.sources() if name.startswith("imu/")]
    # A stage's firmware module has the name of its module in the trainer.
    stages = (type(stage).__module__ for stage in (model.features, model.classifier, model.steps) if stage)
    names = build.needed([*roots, *drivers, *(stage.partition("trainer.")[2].replace(".", "/") for stage in stages)])
    compiled = build.firmware(arch)
    wanted = {f"{build.PACKAGE}/{name}.mpy" for name in (*names, "__init__")}
    wanted -= {path.replace("_thumb.", "_viper.") for path in compiled if "_thumb." in path}
    return {path: content for path, content in compiled.items() if path in wanted}


def data_files(model: Model, board: Board, choices: Choices) -> dict[str, bytes]:
    wiring = {"bus": board.bus, "sda": board.sda, "scl": board.scl, "hold": board.hold}
    settings = {"version": SETTINGS_VERSION, **wiring, "shared_drive": board.shared_drive, **vars(choices)}
    settings["detectors"] = len(choices.detectors)
    return {
        **{f"{build.PACKAGE}/events{n}.vhm": model_file.encode(each) for n, each in enumerate(choices.detectors)},
        f"{build.PACKAGE}/settings.json": json.dumps(settings).encode(),
        f"{build.PACKAGE}/model.vhm": model_file.encode(model),
    }


def write(files: Mapping[str, bytes], folder: Path) -> None:
    main = folder / "main.py"
    if "main.py" in files and main.exists() and main.read_bytes() != LAUNCHER:
        raise ViperharError(f"{main} is your own, and would be overwritten; choose another folder")
    for path, content in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        with replacing(folder / path) as file:
            file.write(content)
