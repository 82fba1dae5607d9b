"""A cursor over a model file. It hands out views, never copies, and only of bytes that exist."""

from struct import calcsize, unpack


class ModelError(Exception):
    """The model cannot be used; the message says why."""


def require(condition: object, what: str) -> None:
    if not condition:
        raise ModelError("model is inconsistent: bad " + what)


class Reader:
    def __init__(self, data: memoryview) -> None:
        self.rest = data

    def take(self, size: int) -> memoryview:
        """Returns the next `size` bytes. Every item starts on a word boundary."""
        padded = (size + 3) & ~3
        require(padded <= len(self.rest), "count, reaching past the end")
        item = self.rest[:size]
        self.rest = self.rest[padded:]
        return item

    def fields(self, layout: str) -> "tuple[int, ...]":
        return unpack(layout, self.take(calcsize(layout)))
