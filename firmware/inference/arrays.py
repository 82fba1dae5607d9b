"""Arrays of zeros, and the padding that restores a sign on a 64-bit port."""

from array import array
from struct import calcsize

PAD = 8 * calcsize("P") - 32  # A machine word has this many bits beyond 32.


def zeros(typecode: str, length: int) -> "array[int]":
    return array(typecode, bytes(length * calcsize(typecode)))
