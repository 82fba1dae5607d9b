"""The inner loops of time_domain.py, for every CPU. time_domain_thumb.py has the same three for ARM."""

import micropython
from micropython import const

_BIAS = const(32768)
_MEMO_STALE = const(1)
_MEMO_VALID = const(2)

# These are sizes in bytes. A row of the history has eight 16-bit columns, and a window has 64 rows.
_ROW = const(16)
_HALF_WINDOW = const(32 * _ROW)
_TO_NEXT_COLUMN = const(2 * _HALF_WINDOW - 2)  # This leads back from a column's end to the next one's start.
_CENTRED = const(4 * 64)  # A centred signal has 64 words, and then some zeros.
_ZEROS = const(4 * 8)


@micropython.viper
def decimate(hop: ptr16, history: ptr16):
    """Moves the newer 32 rows of `history` down, and makes 32 from the means of pairs of samples, rounded down.

    A row is ax, ay, az, |a| squared, gx, gy, gz and a spare. Axes are biased. The square is not: it is 1024 at 1 g,
    summed in 30 bits, and saturated to 16.
    """
    history = ptr16(uint(history) + _HALF_WINDOW)
    end = int(uint(history)) + _HALF_WINDOW
    while int(uint(history)) - end:
        older = ptr32(uint(history) - _HALF_WINDOW)
        older[0], older[1] = ptr32(history)[0], ptr32(history)[1]
        older[2], older[3] = ptr32(history)[2], ptr32(history)[3]
        history[0] = x = ((hop[0] ^ _BIAS) + (hop[6] ^ _BIAS)) >> 1
        history[1] = y = ((hop[1] ^ _BIAS) + (hop[7] ^ _BIAS)) >> 1
        history[2] = z = ((hop[2] ^ _BIAS) + (hop[8] ^ _BIAS)) >> 1
        x -= _BIAS
        y -= _BIAS
        z -= _BIAS
        square = (((x * x) >> 2) + ((y * y) >> 2) + ((z * z) >> 2)) >> 12
        history[3] = 65535 if square >> 16 else square
        history[4] = ((hop[3] ^ _BIAS) + (hop[9] ^ _BIAS)) >> 1
        history[5] = ((hop[4] ^ _BIAS) + (hop[10] ^ _BIAS)) >> 1
        history[6] = ((hop[5] ^ _BIAS) + (hop[11] ^ _BIAS)) >> 1
        hop = ptr16(uint(hop) + 24)
        history = ptr16(uint(history) + _ROW)


@micropython.viper
def centre(history: ptr16, rows: ptr32, slots: ptr32, signals: int):
    """Writes each column of the history as a row with the exact mean taken off and the range scaled to 12 bits.

    29 bits, rounded down. The signal's four slots get its sum, its least and greatest, and the bits of its range.
    """
    _sum_and_range(history, 0, rows, slots, signals)
    _scale(history, rows, slots, signals)


@micropython.viper
def _sum_and_range(column: ptr16, low: int, rows: ptr32, slots: ptr32, signals: int):
    """A window's newer half is the next one's older, so what was found there is kept in a memo after the rows.

    The memo's first word says whether it is stale or valid, or is 0 if it is never used. `low` only claims a register.
    """
    memo = ptr32(uint(rows) + (_CENTRED + _ZEROS) * signals)
    first = 1 if memo[0] == _MEMO_VALID else 0  # This is the first half that has to be measured.
    memo[0] = _MEMO_VALID if memo[0] else 0
    older_total = older_low = older_high = total = span = 0
    for _ in range(signals):
        column = ptr16(uint(column) + _HALF_WINDOW * first)
        for _ in range(first, 2):
            older_total, older_low, older_high = memo[1], memo[2], memo[3]
            low, end = column[0], int(uint(column)) + _HALF_WINDOW
            total = span = 0
            while int(uint(column)) - end:
                total = column[0] + 0 + column[8] + total
                # One unsigned comparison tells whether a value lies outside the range so far.
                if uint(column[0] - low) > uint(span):
                    if column[0] < low:
                        span, low = low + span - column[0], column[0]
                    else:
                        span = column[0] - low
                if uint(column[8] - low) > uint(span):
                    if column[8] < low:
                        span, low = low + span - column[8], column[8]
                    else:
                        span = column[8] - low
                column = ptr16(uint(column) + 2 * _ROW)
            memo[1], memo[2], memo[3] = total, low, low + span
        high = older_high if older_high > low + span else low + span
        low = older_low if older_low < low else low
        bits = 8 if (high - low) >> 8 else 0
        while (high - low) >> bits:
            bits += 1
        slots[0], slots[1] = total + older_total, low
        slots[2], slots[3] = high, bits
        column, slots, memo = ptr16(uint(column) - _TO_NEXT_COLUMN), ptr32(uint(slots) + 16), ptr32(uint(memo) + 12)


@micropython.viper
def _scale(column: ptr16, row: ptr32, slots: ptr32, signals: int):
    for _ in range(signals):
        total, bits, end = slots[0] << 6, slots[3], int(uint(row)) + _CENTRED
        while int(uint(row)) - end:
            row[0] = ((column[0] << 12) - total) >> bits
            row[1] = ((column[8] << 12) - total) >> bits
            row[2] = ((column[16] << 12) - total) >> bits
            row[3] = ((column[24] << 12) - total) >> bits
            column = ptr16(uint(column) + 4 * _ROW)
            row = ptr32(uint(row) + 16)
        column, row = ptr16(uint(column) - _TO_NEXT_COLUMN), ptr32(uint(row) + _ZEROS)
        slots = ptr32(uint(slots) + 16)


@micropython.viper
def dots(a: ptr32, total: int, job: ptr16, sums: ptr32):
    """Does each job's sum of products: at most 2**28 either way. Exact.

    `a` comes as the rows, and `total` is only there to claim a register.
    """
    rows = uint(a)
    while job[2]:
        a = ptr32(rows + job[0])
        b = ptr32(rows + job[1])
        end = int(uint(a)) + 32 * job[2]
        total = 0
        if job[2] & 1:
            total = (a[0] + 0) * b[0] + total
            total = (a[1] + 0) * b[1] + total
            total = (a[2] + 0) * b[2] + total
            total = (a[3] + 0) * b[3] + total
            total = (a[4] + 0) * b[4] + total
            total = (a[5] + 0) * b[5] + total
            total = (a[6] + 0) * b[6] + total
            total = (a[7] + 0) * b[7] + total
            a = ptr32(uint(a) + 32)
            b = ptr32(uint(b) + 32)
        while int(uint(a)) - end:
            total = (a[0] + 0) * b[0] + total
            total = (a[1] + 0) * b[1] + total
            total = (a[2] + 0) * b[2] + total
            total = (a[3] + 0) * b[3] + total
            total = (a[4] + 0) * b[4] + total
            total = (a[5] + 0) * b[5] + total
            total = (a[6] + 0) * b[6] + total
            total = (a[7] + 0) * b[7] + total
            total = (a[8] + 0) * b[8] + total
            total = (a[9] + 0) * b[9] + total
            total = (a[10] + 0) * b[10] + total
            total = (a[11] + 0) * b[11] + total
            total = (a[12] + 0) * b[12] + total
            total = (a[13] + 0) * b[13] + total
            total = (a[14] + 0) * b[14] + total
            total = (a[15] + 0) * b[15] + total
            a = ptr32(uint(a) + 64)
            b = ptr32(uint(b) + 64)
        sums[0] = total
        sums = ptr32(uint(sums) + 4)
        job = ptr16(uint(job) + 6)
