"""The items that a model file is made of: little-endian, and each padded with zeros to a whole word."""

import struct

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ViperharError
from ..recording import Ints


class ModelError(ViperharError):
    """A model file cannot be used."""


class NewerModelError(ModelError):
    """A later release wrote it."""


def require(condition: object, what: str) -> None:
    if not condition:
        raise ModelError(f"model is inconsistent: bad {what}")


class Reader:
    def __init__(self, data: bytes) -> None:
        self.rest = memoryview(data)

    def take(self, size: int) -> bytes:
        padded = size + -size % 4
        require(padded <= len(self.rest), "count, reaching past the end")
        item, self.rest = self.rest[:size], self.rest[padded:]
        return bytes(item)

    def fields(self, layout: str) -> tuple[int, ...]:
        return struct.unpack(layout, self.take(struct.calcsize(layout)))

    def array(self, dtype: str, *shape: int) -> Ints:
        data = self.take(np.dtype(dtype).itemsize * int(np.prod(shape)))
        return np.frombuffer(data, dtype).astype(np.int64).reshape(shape)


class Writer:
    def __init__(self) -> None:
        self.data = bytearray()

    def put(self, item: bytes) -> None:
        self.data += item + bytes(-len(item) % 4)

    def fields(self, layout: str, *values: int) -> None:
        self.put(struct.pack(layout, *values))

    def array(self, dtype: str, values: ArrayLike) -> None:
        stored = np.asarray(values).astype(dtype)
        if not np.array_equal(stored, values):
            raise OverflowError(f"a value does not fit the model file's {dtype}")
        self.put(stored.tobytes())
