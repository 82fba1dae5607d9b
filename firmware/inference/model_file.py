"""Loads a model file (docs/model-file.md) into the stages that run it.

Viper checks no bounds, so every count, index and sum in the file is checked here or by the stage that uses it.
"""

from binascii import crc32
from struct import unpack_from

from micropython import const

from .binary import ModelError, Reader, require
from .model import Model
from .quantiser import Quantiser
from .smoother import Smoother

_VERSION = const(3)
_MOMENTS = const(4)  # the feature set of a detector
_MAX_BYTES = const(128 * 1024)
_MIN_BYTES = const(20)  # the header and the CRC

# The header picks one module from each table, and only that one is imported.
FEATURE_SETS = {
    1: "papers.anguita.features",
    2: "inference.features.time_domain",
    3: "inference.features.gravity_aligned",
    _MOMENTS: "inference.features.events",
}
CLASSIFIERS = {
    1: "papers.anguita.svm",
    2: "inference.classifiers.budgeted_svm",
    3: "papers.pedram.svm_tree",
    4: "papers.bouchut.ensemble",
    5: "inference.classifiers.rejecting_svm",
}


def load(path: str, model: Model, detects: bool) -> None:
    try:
        require(_parse(_read(path), model) == detects, "kind, being a model for a detector or the reverse")
    except OSError:
        raise ModelError("model file %s is missing or unreadable" % path)
    except MemoryError:
        raise ModelError("model is too large for this board's memory")


def _parse(data: memoryview, model: Model) -> bool:
    """Tells whether it is a detector."""
    model.size = len(data)
    model.crc = _check(data)
    reader = Reader(data[:-4])
    version, model.channels, classes, _, feature_set, classifier, features, bits = reader.fields("<4xHBBIBBBB")
    require(model.channels in (3, 6), "channel count")
    detects = feature_set == _MOMENTS
    require(2 <= classes + detects <= 32, "class count")
    require(1 <= features <= 128, "feature count")
    require(classifier == 2 or not detects, "classifier for a detector")
    model.classes = _names(reader, classes)
    model.features = _stage(FEATURE_SETS, feature_set).Features(reader, features, model.channels)
    model.quantiser = Quantiser(reader, features, bits)
    model.classifier = _stage(CLASSIFIERS, classifier).Classifier(reader, features, classes + detects)
    if detects:
        model.margin, model.rest = reader.fields("<HH")
    else:
        _after_classifying(reader, model, version, feature_set)
    require(not reader.rest, "count, leaving bytes unused")
    return detects


def _after_classifying(reader: Reader, model: Model, version: int, feature_set: int) -> None:
    classes = len(model.classes)
    model.smoother = Smoother(reader, classes, version)
    if version > 1:
        settings = reader.take(1 + classes)
        require(all(10 <= cadence <= 24 for cadence in settings[1:] if cadence), "cadence")
        if any(settings[1:]):
            require(feature_set != 1, "feature set for steps")
            model.steps = _module("inference.step_counter").StepCounter(settings, *model.features.magnitude())


def _read(path: str) -> memoryview:
    with open(path, "rb") as file:
        size = file.seek(0, 2)
        if size > _MAX_BYTES:
            raise ModelError("model is too large: over %d bytes" % _MAX_BYTES)
        data = bytearray(size)
        file.seek(0)
        file.readinto(data)
    return memoryview(data)


def _check(data: memoryview) -> int:
    """Checks that the file is whole, and returns its CRC."""
    if not b"VHAR".startswith(bytes(data[:4])):
        raise ModelError("not a viperhar model")
    if len(data) < _MIN_BYTES:
        raise ModelError("model is truncated")
    version, length = unpack_from("<4xH2xI", data)
    if version > _VERSION:
        raise ModelError("model is from a newer viperhar: format %d" % version)
    if len(data) < length:
        raise ModelError("model is truncated")
    crc = crc32(data[:-4])
    if len(data) > length or version == 0 or crc != unpack_from("<I", data, len(data) - 4)[0]:
        raise ModelError("model is corrupt: wrong length or CRC")
    return crc


def _names(reader: Reader, count: int) -> "list[str]":
    text = bytes(reader.take(reader.fields("<I")[0]))
    names = text.split(b"\n")
    require(len(names) == len(set(names)) == count and b"unknown" not in names, "class names")
    require(all(1 <= len(name) <= 48 and min(name) >= 32 for name in names), "class names")
    try:
        return [name.decode() for name in names]
    except UnicodeError:
        raise ModelError("model is inconsistent: bad class names")


def _stage(table: "dict[int, str]", kind: int):
    if kind not in table:
        raise ModelError("model is from a newer viperhar: unknown method %d" % kind)
    return _module(table[kind])


def _module(name: str):
    return __import__(name, globals(), None, ("*",), 2)
