"""The kernel's inner loops for every CPU. kernel_thumb.py has the same two for ARM."""

import micropython


@micropython.viper
def broadcast(probes: ptr32, vector: ptr8, features: int) -> int:
    """Puts 128 - x in all four lanes of a word for each feature x, and returns the sum of the features."""
    total, end = 0, int(uint(vector)) + features
    while int(uint(vector)) - end:
        probes[0] = (128 - vector[0]) * 0x01010101
        total = vector[0] + 0 + total
        probes, vector = ptr32(uint(probes) + 4), ptr8(uint(vector) + 1)
    return total


@micropython.viper
def one_sided_l1(word: int, vectors: ptr32, probes: ptr32, out: ptr16):
    """Computes sum(max(s - x, 0)) for each support vector s. Exact. `word` comes as (blocks << 8) | width.

    A lane of s + probe has its top bit set where s >= x, and s - x below it. Two features fit a lane of 8 bits;
    they are then widened to 16, where 128 features leave two bits spare.
    """
    blocks, ones, lanes = word >> 8, 0x01010101, 0x00FF00FF  # A local loads faster than a large constant.
    block_bytes = 4 * (word & 255)
    for _ in range(blocks):
        every = odd = 0
        probe, end = probes, int(uint(vectors)) + block_bytes
        while int(uint(vectors)) - end:
            word = probe[0] + 0 + vectors[0]
            first = (((word >> 7) & ones) * 127) & word
            word = probe[1] + 0 + vectors[1]
            word = ((((word >> 7) & ones) * 127) & word) + first
            every = word + every
            odd = ((word >> 8) & lanes) + odd
            vectors = ptr32(uint(vectors) + 8)
            probe = ptr32(uint(probe) + 8)
        word = every - (odd << 8)  # This leaves the even lanes, modulo 2**32.
        out[0] = word
        out[1] = odd
        out[2] = word >> 16
        out[3] = odd >> 16
        out = ptr16(uint(out) + 8)
