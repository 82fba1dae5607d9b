"""The bank's inner loops for every CPU. bank_thumb.py has the same three for ARM."""

import micropython


@micropython.viper
def decimate(hop: ptr16, history: ptr16):
    """Moves the newer 32 rows of `history` down, and makes 32 from the means of pairs of samples, rounded down.

    A row is ax, ay, az, |a| squared, gx, gy, gz and a spare. Axes are biased. The square is not: it is 1024 at 1 g,
    summed in 30 bits, and held to 16.
    """
    history = ptr16(uint(history) + 512)
    end = int(uint(history)) + 512
    while int(uint(history)) - end:
        older = ptr32(uint(history) - 512)
        older[0], older[1] = ptr32(history)[0], ptr32(history)[1]
        older[2], older[3] = ptr32(history)[2], ptr32(history)[3]
        history[0] = x = ((hop[0] ^ 32768) + (hop[6] ^ 32768)) >> 1
        history[1] = y = ((hop[1] ^ 32768) + (hop[7] ^ 32768)) >> 1
        history[2] = z = ((hop[2] ^ 32768) + (hop[8] ^ 32768)) >> 1
        x -= 32768
        y -= 32768
        z -= 32768
        square = (((x * x) >> 2) + ((y * y) >> 2) + ((z * z) >> 2)) >> 12
        history[3] = 65535 if square >> 16 else square
        history[4] = ((hop[3] ^ 32768) + (hop[9] ^ 32768)) >> 1
        history[5] = ((hop[4] ^ 32768) + (hop[10] ^ 32768)) >> 1
        history[6] = ((hop[5] ^ 32768) + (hop[11] ^ 32768)) >> 1
        hop = ptr16(uint(hop) + 24)
        history = ptr16(uint(history) + 16)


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

    Its first word is 0 if it is never to be used, 1 if it is out of date, and 2 if not. `low` only claims a register.
    """
    memo = ptr32(uint(rows) + 288 * signals)
    first, memo[0] = 1 if memo[0] == 2 else 0, 2 if memo[0] else 0
    older_total = older_low = older_high = total = span = 0
    for _ in range(signals):
        column = ptr16(uint(column) + 512 * first)
        for _ in range(first, 2):
            older_total, older_low, older_high = memo[1], memo[2], memo[3]
            low, end = column[0], int(uint(column)) + 512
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
                column = ptr16(uint(column) + 32)
            memo[1], memo[2], memo[3] = total, low, low + span
        high = older_high if older_high > low + span else low + span
        low = older_low if older_low < low else low
        bits = 8 if (high - low) >> 8 else 0
        while (high - low) >> bits:
            bits += 1
        slots[0], slots[1] = total + older_total, low
        slots[2], slots[3] = high, bits
        column, slots, memo = ptr16(uint(column) - 1022), ptr32(uint(slots) + 16), ptr32(uint(memo) + 12)


@micropython.viper
def _scale(column: ptr16, row: ptr32, slots: ptr32, signals: int):
    for _ in range(signals):
        total, bits, end = slots[0] << 6, slots[3], int(uint(row)) + 256
        while int(uint(row)) - end:
            row[0] = ((column[0] << 12) - total) >> bits
            row[1] = ((column[8] << 12) - total) >> bits
            row[2] = ((column[16] << 12) - total) >> bits
            row[3] = ((column[24] << 12) - total) >> bits
            column = ptr16(uint(column) + 64)
            row = ptr32(uint(row) + 16)
        column, row = ptr16(uint(column) - 1022), ptr32(uint(row) + 32)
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
