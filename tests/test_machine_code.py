"""The kernels' armv6m machine code against the integer reference. These need no firmware image."""

from array import array

import numpy as np
import pytest
from bare_core import ASSEMBLY, Core
from support import hard_inputs, person

from trainer.recognise import modelfile
from trainer.recording import HOP


@pytest.mark.parametrize("viper_only", [False, True])
def test_machine_code_is_identical_to_the_host(model, viper_only, tmp_path):
    modelfile.save(model, tmp_path / "model.vhm")
    core = Core(viper_only)
    recogniser = core.load("recognise/recogniser").Recogniser(str(tmp_path / "model.vhm"))
    for recording in [person(9, seconds=3), *hard_inputs()]:
        recogniser.restart()
        rows = []
        for hop in recording.samples[: len(recording.samples) // HOP * HOP].reshape(-1, 6 * HOP):
            recogniser.hop[:] = array("h", hop)
            if recogniser.step():
                stages = recogniser.model
                decisions = (recogniser.results[word] for word in (9, 8, 10, 11))
                rows.append([*stages.features.values, *stages.classifier.scores, *decisions])
        np.testing.assert_array_equal(rows, np.column_stack(model.trace(recording)), recording.name)
    assert any(kind == ASSEMBLY for kind, _ in core.called) != viper_only
