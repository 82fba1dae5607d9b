"""Both loaders accept the same files, and refuse the rest for the same stated cause."""

import json
import struct
import zlib
from dataclasses import replace

import numpy as np
from support import hard_inputs, needs_unix

from host_tools import targets
from host_tools.targets import replay
from trainer.inference import model_file
from trainer.inference.binary import ModelError
from trainer.papers.binary_svm import BinarySvm

LOADER = """
import json
from viperhar.inference.activities import ActivityRecogniser
from viperhar.inference.binary import ModelError
samples = open("samples.bin", "rb")
for number in range(%d):
    try:
        recogniser = ActivityRecogniser("%%d.vhm" %% number)
    except ModelError as error:
        print(json.dumps(str(error)))
        continue
    samples.seek(0)
    while samples.readinto(recogniser.hop):
        recogniser.process(0)
    print(list(recogniser.model.classifier.scores) + [recogniser.results[8], recogniser.results[10]])
"""
RECORDING = hard_inputs()[6]


def sealed(body):
    """With a true length and CRC, so that only the deeper checks can object."""
    body = body[:8] + struct.pack("<I", len(body) + 4) + body[12:]
    return bytes(body + struct.pack("<I", zlib.crc32(body)))


def on_host(data):
    try:
        trace = model_file.decode(data).trace(RECORDING)
    except ModelError as error:
        return str(error)
    return [*trace.scores[-1].tolist(), trace.activity[-1], trace.confidence[-1]]


def outcomes(model, files):
    """For each file, the refusal or the last window's result, having checked that the two loaders agree."""
    job = replay.job_files(model, [RECORDING.samples]) | {f"{n}.vhm": data for n, data in enumerate(files)}
    results = [json.loads(line) for line in targets.run("unix", LOADER % len(files), job)]
    assert results == [on_host(data) for data in files]
    return results


def test_round_trip(model):
    data = model_file.encode(model)
    assert model_file.encode(model_file.decode(data)) == data
    assert model_file.decode(data).trace(RECORDING).differences(model.trace(RECORDING)) == 0


@needs_unix
def test_each_kind_of_damage_is_named(model):
    data = model_file.encode(model)
    causes = {
        b"": "truncated",
        data[:10]: "truncated",
        data[:-1]: "truncated",
        b"time_s,ax_g,ay_g,az_g\n": "not a viperhar model",
        data + b"\0": "corrupt",
        data[:100] + bytes([data[100] ^ 1]) + data[101:]: "corrupt",
        data[:4] + b"\x63" + data[5:]: "newer",
        sealed(data[:13] + b"\x63" + data[14:-4]): "newer",
        sealed(data[:-4] + bytes(model_file.MAX_BYTES)): "too large",
        sealed(data[:-4] + bytes(4)): "unused",
        sealed(data[:-8]): "past the end",
        sealed(data[:20] + b"\xff" + data[21:-4]): "class names",
    }
    for result, cause in zip(outcomes(model, list(causes)), causes.values(), strict=True):
        assert cause in result


@needs_unix
def test_weights_that_would_overflow_or_stray_are_refused(trained):
    model = trained("paper")
    svm = model.classifier

    def with_terms(terms):
        machine = BinarySvm(np.array(terms), np.zeros((0, 2), np.int64), 0)
        return model_file.encode(replace(model, classifier=replace(svm, svms=(machine, *svm.svms[1:]))))

    files = [with_terms(terms) for terms in ([[0, 65535]] * 4, [[0, 65535]] * 5, [[len(svm.kernel.vectors), 1]])]
    fits, overflows, strays = outcomes(model, files)
    assert isinstance(fits, list)
    assert overflows == strays == "model is inconsistent: bad weight or its index"


@needs_unix
def test_seeded_mutations_with_a_valid_crc(model):
    body = model_file.encode(model)[:-4]
    rng = np.random.default_rng(0)
    files = []
    for _ in range(1000):
        mutant = bytearray(body)
        for _ in range(rng.integers(1, 4)):
            at = rng.integers(4, rng.choice([200, len(body)]))
            mutant[at] = rng.choice([0, 1, 127, 128, 255, rng.integers(256), (mutant[at] + 1) % 256])
        files.append(sealed(mutant))
    refused = [isinstance(result, str) for result in outcomes(model, files)]
    assert 0.05 < np.mean(refused) < 0.95
