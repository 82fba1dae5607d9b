"""The names that viper builds in, for the type checker. Any buffer or address passes as a pointer."""

from typing import Protocol, TypeAlias

class _Pointer(Protocol):
    def __init__(self, buffer_or_address: object, /) -> None: ...
    def __getitem__(self, index: int, /) -> int: ...
    def __setitem__(self, index: int, value: int, /) -> None: ...

ptr8: TypeAlias = _Pointer
ptr16: TypeAlias = _Pointer
ptr32: TypeAlias = _Pointer

# The address of a pointer, or an integer that shifts logically.
def uint(value: object, /) -> int: ...
