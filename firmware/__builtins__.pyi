"""The names that viper builds in, for the type checker. Any buffer or address passes as a pointer."""

from abc import ABCMeta
from typing import Any, Protocol, TypeAlias

class _Cast(ABCMeta):
    def __call__(cls, buffer_or_address: object, /) -> Any: ...

class _Pointer(Protocol, metaclass=_Cast):
    def __getitem__(self, index: int, /) -> int: ...
    def __setitem__(self, index: int, value: int, /) -> None: ...

ptr8: TypeAlias = _Pointer
ptr16: TypeAlias = _Pointer
ptr32: TypeAlias = _Pointer

# The address of a pointer, or an integer that shifts logically.
def uint(value: object, /) -> int: ...
