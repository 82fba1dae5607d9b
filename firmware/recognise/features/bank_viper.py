"""The bank's inner loops for every CPU. bank_thumb.py has the same three for ARM."""

import micropython

from ..fixed import bit_length


@micropython.viper
def halve(hop: ptr16, history: ptr16):
    """Moves the newer 32 rows of `history` down, and makes 32 from the means of pairs of samples, rounded down.

    A row is ax, ay, az, |a| squared, gx, gy, gz and a spare. Axes are biased. The square is not: it is 1024 at 1 g,
    summed in 30 bits, and held to 16.
    """
    history = ptr16(uint(history) + 512)
    for _ in range(32):
        newer, older = ptr32(history), ptr32(uint(history) - 512)
        older[0], older[1] = newer[0], newer[1]
        older[2], older[3] = newer[2], newer[3]
        x = ((hop[0] ^ 32768) + (hop[6] ^ 32768)) >> 1
        y = ((hop[1] ^ 32768) + (hop[7] ^ 32768)) >> 1
        z = ((hop[2] ^ 32768) + (hop[8] ^ 32768)) >> 1
        history[0] = x
        history[1] = y
        history[2] = z
        x -= 32768
        y -= 32768
        z -= 32768
        square = ((x * x >> 2) + (y * y >> 2) + (z * z >> 2)) >> 12
        history[3] = 65535 if square >> 16 else square
        history[4] = ((hop[3] ^ 32768) + (hop[9] ^ 32768)) >> 1
        history[5] = ((hop[4] ^ 32768) + (hop[10] ^ 32768)) >> 1
        history[6] = ((hop[5] ^ 32768) + (hop[11] ^ 32768)) >> 1
        hop = ptr16(uint(hop) + 24)
        history = ptr16(uint(history) + 16)


@micropython.viper
def centre(column: ptr16, row: ptr32, slots: ptr32, signals: int):
    """Writes each column of the history as a row with the exact mean taken off and the range scaled to 12 bits.

    29 bits, rounded down. The signal's four slots get its sum, its least and greatest, and the bits of its range.
    """
    for _ in range(signals):
        total = 0
        low = high = column[0]
        left = 32
        while left:
            # Of a pair, only the smaller can be a new least, and only the larger a new greatest.
            if column[0] < column[8]:
                smaller, larger = column[0], column[8]
            else:
                smaller, larger = column[8], column[0]
            if smaller < low:
                low = smaller
            if larger > high:
                high = larger
            total += smaller + larger
            column = ptr16(uint(column) + 32)
            left -= 1
        bits = int(bit_length(high - low))
        slots[0], slots[1] = total, low
        slots[2], slots[3] = high, bits
        total <<= 6
        column = ptr16(uint(column) - 1024)
        left = 16
        while left:
            row[0] = ((column[0] << 12) - total) >> bits
            row[1] = ((column[8] << 12) - total) >> bits
            row[2] = ((column[16] << 12) - total) >> bits
            row[3] = ((column[24] << 12) - total) >> bits
            column = ptr16(uint(column) + 64)
            row = ptr32(uint(row) + 16)
            left -= 1
        column = ptr16(uint(column) - 1022)
        row = ptr32(uint(row) + 32)
        slots = ptr32(uint(slots) + 16)


@micropython.viper
def dots(a: ptr32, b: ptr32, sums: ptr32):
    """Takes the rows and the jobs, and does each job's sum of products: at most 2**28 either way. Exact.

    The first two arguments are named for the use that their registers are then put to.
    """
    rows, job = uint(a), ptr16(b)
    while job[2]:
        a, b, left = ptr32(rows + job[0]), ptr32(rows + job[1]), job[2]
        total = 0
        while left:
            total = a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + total
            total = a[4] * b[4] + a[5] * b[5] + a[6] * b[6] + a[7] * b[7] + total
            a = ptr32(uint(a) + 32)
            b = ptr32(uint(b) + 32)
            left -= 1
        sums[0] = total
        sums = ptr32(uint(sums) + 4)
        job = ptr16(uint(job) + 6)
