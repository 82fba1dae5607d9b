"""A deploy from survey to hello. firmware/deploy/install.py is the board's side, and says why a cut cannot harm."""

import hashlib
import itertools
import time
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...trainer.errors import ViperharError
from ...trainer.recognise import modelfile
from ...trainer.recognise.model import Model
from ..targets import build
from ..wire import protocol
from ..wire.transport import Transport
from .board import ARCHITECTURES, Board
from .bundle import Choices, bundle

Survey = dict[str, Any]
_PARCEL = "viperhar.new"
_MPY = (6, 3)  # the version of native code that mpy-cross makes; MicroPython has had it since 1.23
_WORKING_BYTES = 40 * 1024  # buffers and room for the collector, beside the code and the model
_HELLO_SECONDS = 180  # a board needs two or three, but an emulated one on a busy computer far more
UNCALIBRATED = (
    "this model knows the board only as it was worn in training, and the board has no calibration; "
    "run `viperhar calibrate` once it is strapped on, or deploy `everyday`, which needs none"
)
_PROBE = """
try:
    reply(imu=identify(open_bus({bus}, {sda}, {scl}), {gyroscope})[2])
except SensorError as error:
    reply(code=error.args[0], message=error.args[1])
except (OSError, ValueError) as error:
    reply(code="pins", message="the board refuses I2C bus {bus} on SDA {sda}, SCL {scl} (%s); correct the pins" % error)
"""


@dataclass
class Outcome:
    arch: str
    copied: list[str]
    unchanged: int
    backup: str | None  # where the user's own main.py went
    imu: str | None = None
    warnings: list[str] = field(default_factory=list)


def install(
    transport: Transport, model: Model, board: Board, choices: Choices, keep_main: bool, say: Callable[[str], None]
) -> Outcome:
    say(f"Asking the board on {transport.port}")
    probe = _PROBE.format(bus=board.bus, sda=board.sda, scl=board.scl, gyroscope=model.features.channels == 6)
    survey, sensor = transport.call(f"survey({modelfile.size(model)})" + probe, "imu/__init__", replies=2)
    try:
        arch = architecture(survey, board)
        if sensor.get("code") in ("no_gyroscope", "pins"):
            raise ViperharError(sensor["message"])
        files = bundle(model, board, choices, arch, keep_main)
        changed = {path: content for path, content in files.items() if survey["files"].get(path) != _digest(content)}
        check_room(survey, files, changed)
    except ViperharError:
        transport.restart()  # nothing has changed, so let it carry on as before
        raise

    packer = zlib.compressobj(9, wbits=12)  # a board needs only a 4 kB window to unpack it
    parcel = packer.compress(b"".join(changed.values())) + packer.flush()
    say(f"Copying {len(changed)} of {len(files)} files, {len(parcel):,} bytes compressed")
    transport.put(parcel, _PARCEL)
    backup = _backup_name(survey) if "main.py" in changed and "main.py" in survey["root"] else None
    contents = [(path, len(content), _digest(content)) for path, content in changed.items()]
    stale = [p for p in survey["files"] if p.startswith(f"{build.PACKAGE}/") and p.endswith(".mpy") and p not in files]
    (result,) = transport.call(f"commit({_digest(parcel)!a}, {contents!a}, {stale!a}, {backup!a})", replies=1)
    if result["damaged"]:
        raise ViperharError(f"{result['damaged']} arrived damaged; check the cable and deploy again")

    say("Restarting")
    transport.restart()
    outcome = Outcome(arch, list(changed), len(files) - len(changed), backup, sensor.get("imu"))
    if "message" in sensor:
        outcome.warnings.append(sensor["message"])
    if not model.any_orientation and f"{build.PACKAGE}/rotation.json" not in survey["files"]:
        outcome.warnings.append(UNCALIBRATED)
    if not keep_main:
        confirm(transport.port, modelfile.model_id(model))
    return outcome


def architecture(survey: Survey, board: Board) -> str:
    mpy, version = survey["mpy"], ".".join(map(str, survey["version"]))
    arch = ARCHITECTURES.get(mpy >> 10 & 15)
    if (mpy & 255, mpy >> 8 & 3) > _MPY:
        raise ViperharError(f"MicroPython {version} is too new for this viperhar; upgrade viperhar, or flash 1.28")
    if (mpy & 255, mpy >> 8 & 3) < _MPY:
        raise ViperharError(f"MicroPython {version} is too old; flash 1.24 or later from micropython.org/download")
    if arch is None:
        raise ViperharError(f"this MicroPython {version} cannot run viper code; flash an official 1.24 or later")
    if arch not in (board.arch, "x64"):  # the unix port stands in for any board
        raise ViperharError(f"the board's CPU is {arch}, but {board.title} has {board.arch}; correct --board")
    return arch


def check_room(survey: Survey, files: Mapping[str, bytes], changed: Mapping[str, bytes]) -> None:
    # In memory, code and model take up to a quarter more than their files.
    heap = sum(map(len, files.values())) * 5 // 4 + _WORKING_BYTES
    if survey["heap"] < heap:
        raise ViperharError(
            f"the model and firmware need about {heap // 1024} kB of RAM, and the board cannot spare that; "
            "train a smaller model with --max-bytes"
        )
    # Each file is there twice for a moment, in the parcel and unpacked; folders take a few blocks more.
    short = sum(2 * len(content) // survey["block"] + 1 for content in changed.values()) + 12 - survey["free_blocks"]
    if changed and short > 0:
        raise ViperharError(f"the board's flash is {short * survey['block'] // 1024} kB too full; delete some files")


def confirm(port: str, model_id: str) -> None:
    deadline = time.monotonic() + _HELLO_SECONDS
    for message in protocol.listen(port, patient=True):
        if message.get("event") == "hello" and message.get("model") == model_id:
            return
        if message.get("code") in ("model", "settings", "install"):
            raise ViperharError(f"the files are installed, but the board says: {message['message']}")
        if time.monotonic() > deadline:
            raise ViperharError("the files are installed, but the board has not said hello; unplug it and plug it in")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _backup_name(survey: Survey) -> str:
    return next(name for n in itertools.count(1) if (name := f"main_backup{n}.py") not in survey["root"])
