"""An integer rotation from the axes of a board, as it is worn, to those that a model was trained on."""

import json
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from ..errors import ViperharError
from ..files import replacing
from ..recording import Floats, Ints, Recording, saturate
from .intmath import fit32

VERSION = 1
ONE = 1 << 14
_BATCH = 1 << 18  # This many vectors are rotated at once, which bounds the memory needed.
_MAX_FILE_BYTES = 4096


@dataclass(frozen=True, eq=False)
class Rotation:
    """A calibration. `degrees` is its angle, and `rotate(recording)` applies it."""

    matrix: Ints  # It has a row for each of the model's axes, with 14 fraction bits.

    @classmethod
    def of(cls, matrix: Floats) -> Self:
        return cls(np.rint(matrix * ONE).astype(np.int64))

    @classmethod
    def from_axes(cls, text: str) -> Self:
        """Parses text such as "y,-x,z", which lists the board's axes that lie along the model's x, y and z."""
        if not (match := re.fullmatch(r"([-+]?[xyz]),([-+]?[xyz]),([-+]?[xyz])", text.lower().replace(" ", ""))):
            raise ViperharError("--axes takes the board's axes that lie along the model's x, y and z, such as y,-x,z")
        matrix = np.array([np.eye(3)["xyz".index(axis[-1])] * (-1 if "-" in axis else 1) for axis in match.groups()])
        if np.linalg.det(matrix) < 0.5:
            raise ViperharError(f"no way of turning a board gives --axes {text}; use each axis once, or flip one sign")
        return cls.of(matrix)

    @classmethod
    def load(cls, path: str | Path) -> Self:
        try:
            with open(path, "rb") as file:
                content = json.loads(file.read(_MAX_FILE_BYTES))
            if content["version"] > VERSION:
                raise ViperharError(f"{path} is from a newer viperhar; upgrade this one")
            matrix = np.array(content["matrix"], float).reshape(3, 3) / ONE
            if not np.isfinite(matrix).all() or not np.allclose(matrix @ matrix.T, np.eye(3), atol=0.01):
                raise ValueError
            if np.linalg.det(matrix) < 0:
                raise ValueError
        except (ValueError, TypeError, KeyError, RecursionError) as error:
            raise ViperharError(f"{path} does not hold a rotation; make one with `viperhar calibrate -o`") from error
        return cls.of(matrix)

    def encode(self) -> bytes:
        return json.dumps({"version": VERSION, "matrix": self.matrix.ravel().tolist()}).encode()

    def save(self, path: Path) -> None:
        with replacing(path) as file:
            file.write(self.encode())

    @property
    def degrees(self) -> float:
        return float(np.degrees(np.arccos(np.clip((self.matrix.trace() / ONE - 1) / 2, -1, 1))))

    def after(self, first: "Rotation") -> "Rotation":
        return Rotation.of(self.matrix @ first.matrix / ONE**2)

    def rotate(self, recording: Recording) -> Recording:
        """Computes exactly what firmware/inference/rotation.py does."""
        vectors = recording.samples.reshape(-1, 3).copy()
        for start in range(0, len(vectors), _BATCH):
            part = vectors[start : start + _BATCH]
            part[:] = saturate(fit32(part @ self.matrix.T + ONE // 2) // ONE)
        return replace(recording, samples=vectors.reshape(recording.samples.shape))
