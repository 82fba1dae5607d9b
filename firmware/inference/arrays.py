"""What all the integer code needs."""

from array import array
from struct import calcsize

PAD = 8 * calcsize("P") - 32  # how many bits a machine word has beyond 32


def zeros(typecode: str, length: int) -> "array[int]":
    return array(typecode, bytes(length * calcsize(typecode)))
