"""The .vhm model file (docs/model-file.md). It refuses what its twin in the firmware refuses, in the same words."""

import struct
import zlib
from importlib.resources import files
from pathlib import Path
from typing import TypeVar

from ..files import replacing
from ..papers.anguita.features import AnguitaFeatures
from ..papers.anguita.svm import AnguitaSvm
from ..papers.bouchut.ensemble import Ensemble
from ..papers.pedram.svm_tree import SvmTree
from .binary import ModelError, Reader, Writer, require
from .classifiers import Classifier
from .classifiers.budgeted_svm import BudgetedSvm
from .classifiers.rejecting_svm import RejectingSvm
from .detector import Detector
from .features import FeatureSet
from .features.events import EventFeatures
from .features.gravity_aligned import GravityAlignedFeatures
from .features.time_domain import TimeDomainFeatures
from .model import UNKNOWN, Model
from .quantiser import Quantiser
from .smoother import Smoother
from .step_counter import StepCounter

MAGIC = b"VHAR"
VERSION = 3
MAX_BYTES = 128 * 1024
MAX_CLASSES = 32
MAX_FEATURES = 128
MAX_NAME_BYTES = 48
BUILT_IN = ("everyday", "waist", "waist-acc")
DETECTORS = ("falls", "transitions")

FEATURE_SETS: dict[int, type[FeatureSet]] = {1: AnguitaFeatures, 2: TimeDomainFeatures, 3: GravityAlignedFeatures}
CLASSIFIERS: dict[int, type[Classifier]] = {1: AnguitaSvm, 2: BudgetedSvm, 3: SvmTree, 4: Ensemble, 5: RejectingSvm}

_MOMENTS, _COMPACT = 4, 2  # the feature set and classifier of a detector
_HEADER = "<4sHBBIBBBB"
_Stage = TypeVar("_Stage")


def encode(model: Model | Detector) -> bytes:
    body = Writer()
    names = "\n".join(model.classes).encode()
    body.fields("<I", len(names))
    body.put(names)
    for stage in (model.features, model.quantiser, model.classifier):
        stage.write(body)
    if isinstance(model, Detector):
        version, feature_set = 3, _MOMENTS
        body.fields("<HH", model.margin, model.rest)
    else:
        version, feature_set = _oldest_version(model), _kind(FEATURE_SETS, model.features)
        model.smoother.write(body, version)
        if version > 1:
            (model.steps or StepCounter((0,) * len(model.classes), 0)).write(body)
    header = struct.pack(
        _HEADER,
        MAGIC,
        version,
        model.features.channels,
        len(model.classes),
        struct.calcsize(_HEADER) + len(body.data) + 4,
        feature_set,
        _kind(CLASSIFIERS, model.classifier),
        len(model.features.names),
        model.quantiser.bits,
    )
    return header + body.data + struct.pack("<I", zlib.crc32(header + body.data))


def decode(data: bytes) -> Model | Detector:
    _check_whole(data)
    reader = Reader(data[:-4])
    _, version, channels, classes, _, feature_set, classifier, features, bits = reader.fields(_HEADER)
    require(channels in (3, 6), "channel count")
    detects = feature_set == _MOMENTS
    require(2 <= classes + detects <= MAX_CLASSES, "class count")
    require(1 <= features <= MAX_FEATURES, "feature count")
    if detects:
        require(classifier == _COMPACT, "classifier for a detector")
        stages = (
            _names(reader, classes),
            EventFeatures.read(reader, features, channels),
            Quantiser.read(reader, features, bits),
        )
        detector = Detector(*stages, BudgetedSvm.read(reader, features, classes + 1), *reader.fields("<HH"))
        require(not reader.rest, "count, leaving bytes unused")
        return detector
    model = Model(
        _names(reader, classes),
        _stage(FEATURE_SETS, feature_set).read(reader, features, channels),
        Quantiser.read(reader, features, bits),
        _stage(CLASSIFIERS, classifier).read(reader, features, classes),
        Smoother.read(reader, version),
        StepCounter.read(reader, classes) if version > 1 else None,
    )
    require(not model.steps or isinstance(model.features, TimeDomainFeatures), "feature set for steps")
    require(not reader.rest, "count, leaving bytes unused")
    return model


def size(model: Model | Detector) -> int:
    return len(encode(model))


def model_id(model: Model | Detector) -> str:
    """The file's CRC, by which a board's hello line names its model."""
    return f"{zlib.crc32(encode(model)[:-4]):08x}"


def save(model: Model | Detector, path: str | Path) -> None:
    data = encode(model)
    decode(data)  # never write what a loader would refuse
    with replacing(Path(path)) as file:
        file.write(data)


def load(path: str | Path) -> Model:
    if isinstance(model := load_either(path), Detector):
        raise ModelError(f"{path} is a detector, and a model is needed here; deploy takes it after --events")
    return model


def load_detector(path: str | Path) -> Detector:
    if isinstance(detector := load_either(path), Model):
        raise ModelError(f"{path} is a model, not a detector; use {' or '.join(DETECTORS)}, or train with --events")
    return detector


def load_either(path: str | Path) -> Model | Detector:
    """`path` may also be the name of a built-in model or detector."""
    try:
        with (files("viperhar.models") / f"{path}.vhm" if is_built_in(path) else Path(path)).open("rb") as file:
            return decode(file.read(MAX_BYTES + 1))
    except OSError as error:
        remedy = f"train one, or use {', '.join(BUILT_IN + DETECTORS)}"
        raise ModelError(f"cannot read model {path}: {error.strerror}; {remedy}") from error
    except ModelError as error:
        remedy = "upgrade viperhar" if "newer" in str(error) else "copy or train it again"
        raise ModelError(f"{path}: {error}; {remedy}") from error


def is_built_in(path: str | Path) -> bool:
    """Beside the two oldest names, the user's own file of the same name comes first."""
    return path in ("waist", "waist-acc") or (path in BUILT_IN + DETECTORS and not Path(path).is_file())


def _oldest_version(model: Model) -> int:
    """That can hold it, so that it runs on as many boards as it can."""
    refuses = isinstance(model.classifier, RejectingSvm)
    return 2 if model.steps or model.smoother.steady or model.any_orientation or refuses else 1


def _check_whole(data: bytes) -> None:
    if not MAGIC.startswith(data[:4]):
        raise ModelError("not a viperhar model")
    if len(data) > MAX_BYTES:
        raise ModelError(f"model is too large: over {MAX_BYTES} bytes")
    if len(data) < struct.calcsize(_HEADER) + 4:
        raise ModelError("model is truncated")
    _, version, _, _, length, *_ = struct.unpack_from(_HEADER, data)
    if version > VERSION:
        raise ModelError(f"model is from a newer viperhar: format {version}")
    if len(data) < length:
        raise ModelError("model is truncated")
    if len(data) > length or version == 0 or zlib.crc32(data[:-4]) != int.from_bytes(data[-4:], "little"):
        raise ModelError("model is corrupt: wrong length or CRC")


def _names(reader: Reader, count: int) -> tuple[str, ...]:
    names = reader.take(*reader.fields("<I")).split(b"\n")
    require(len(names) == len(set(names)) == count and UNKNOWN.encode() not in names, "class names")
    require(all(1 <= len(name) <= MAX_NAME_BYTES and min(name) >= 32 for name in names), "class names")
    try:
        return tuple(name.decode() for name in names)
    except UnicodeError as error:
        raise ModelError("model is inconsistent: bad class names") from error


def _stage(table: dict[int, _Stage], kind: int) -> _Stage:
    if kind not in table:
        raise ModelError(f"model is from a newer viperhar: unknown method {kind}")
    return table[kind]


def _kind(table: dict[int, type[_Stage]], stage: _Stage) -> int:
    return next(kind for kind, cls in table.items() if type(stage) is cls)
