"""The streaming filters of Anguita et al. 2013, one axis and one hop at a time. Samples are biased 16-bit."""

import micropython

from ...inference.arrays import PAD


@micropython.viper
def denoise(hop: ptr16, out: ptr16, state: ptr32, axis: int, fresh: bool):
    """Passes one axis of `hop` through a median of three, then a third-order Butterworth low-pass at 20 Hz.

    Direct form I with 10-bit coefficients and a gain of exactly 1. The feedback keeps 3 fraction bits, which hide
    its limit cycles. The accumulator needs all 32 bits at worst. Rounded to nearest, then saturated to 16 bits.
    A fresh filter starts as if the first sample had always been there.
    """
    hop = ptr16(uint(hop) + 2 * axis)
    if fresh:
        for i in range(8):
            state[i] = ((hop[0] ^ 32768) - 32768) << (3 if i >= 5 else 0)
    pad = int(PAD)
    raw1, raw2 = (state[0] << pad) >> pad, (state[1] << pad) >> pad
    x1, x2, x3 = (state[2] << pad) >> pad, (state[3] << pad) >> pad, (state[4] << pad) >> pad
    y1, y2, y3 = (state[5] << pad) >> pad, (state[6] << pad) >> pad, (state[7] << pad) >> pad
    for i in range(64):
        raw = (hop[0] ^ 32768) - 32768
        hop = ptr16(uint(hop) + 12)
        if raw1 < raw2:
            x = raw1 if raw < raw1 else raw2 if raw > raw2 else raw
        else:
            x = raw2 if raw < raw2 else raw1 if raw > raw1 else raw
        y = ((x + x3 + 3 * (x1 + x2)) * 4322 - 1802 * y1 - 1211 * y2 - 285 * y3 + 512) >> 10
        raw2, raw1 = raw1, raw
        x3, x2, x1 = x2, x1, x
        y3, y2, y1 = y2, y1, y
        y = ((y + 4) >> 3) + 32768
        if y >> 16:
            y = 0 if y < 0 else 65535
        out[i] = y
    state[0], state[1] = raw1, raw2
    state[2], state[3], state[4] = x1, x2, x3
    state[5], state[6], state[7] = y1, y2, y3


@micropython.viper
def gravity(total: ptr16, out: ptr32, state: ptr32, fresh: bool):
    """Applies a third-order Butterworth low-pass at 0.3 Hz. The output is biased, and may overshoot 16 bits.

    Its poles lie within 0.04 of 1, where a direct form would multiply rounding errors 20,000-fold. So it is a
    chain of three trapezoidal integrators, with 12 fraction bits and 15-bit gains: each stops moving when its
    input does. A product drops 7 bits first and needs 32 at worst. Rounded to nearest.
    A fresh filter starts from the mean of its first hop, which is near gravity even in mid-stride.
    """
    if fresh:
        mean = 0
        for i in range(64):
            mean += total[i]
        state[0], state[1], state[2] = mean << 6, 0, mean << 6
    pad = int(PAD)
    first, band, low = (state[0] << pad) >> pad, (state[1] << pad) >> pad, (state[2] << pad) >> pad
    for i in range(64):
        step = ((((total[i] << 12) - first + 64) >> 7) * 606 + 128) >> 8
        smoothed = first + step
        first = smoothed + step
        step = (((smoothed - low + 64) >> 7) * 606 - ((band + 64) >> 7) * 617 + 128) >> 8
        rate = band + step
        band = rate + step
        step = (((rate + 64) >> 7) * 618 + 128) >> 8
        out[i] = (low + step + 2048) >> 12
        low += step + step
    state[0], state[1], state[2] = first, band, low


@micropython.viper
def areas(total: ptr16, pull: ptr32, last: ptr32, sums: ptr32, fresh: bool):
    """Adds one axis's absolute total, jerk, body acceleration and body jerk over a hop to `sums`.

    `pull` is gravity, and jerk is the difference of neighbours. Three axes fill at most 25 bits. Exact.
    """
    pad = int(PAD)
    if fresh:
        last[0], last[1] = total[0], total[0] - pull[0]
    last_total, last_body = last[0], (last[1] << pad) >> pad
    total_area = jerk_area = body_area = body_jerk_area = 0
    for i in range(64):
        now = total[i]
        body = ((now - pull[i]) << pad) >> pad
        total_area += now - 32768 if now > 32768 else 32768 - now
        jerk_area += now - last_total if now > last_total else last_total - now
        body_area += body if body > 0 else 0 - body
        body_jerk_area += body - last_body if body > last_body else last_body - body
        last_total, last_body = now, body
    last[0], last[1] = last_total, last_body
    sums[0] += total_area
    sums[1] += jerk_area
    sums[2] += body_area
    sums[3] += body_jerk_area


@micropython.viper
def magnitude(x: ptr16, y: ptr16, z: ptr16, out: ptr16):
    """Finds half the length of each of 64 vectors, not biased. The squares drop 2 bits to fit 30; rounded down.

    Each root is found as in `isqrt`, but starting from the last, which is near.
    """
    root = 2048
    for i in range(64):
        a, b, c = x[i] - 32768, y[i] - 32768, z[i] - 32768
        square = ((a * a) >> 2) + ((b * b) >> 2) + ((c * c) >> 2)
        quotient = square // (root | 1)
        root = ((root | 1) + quotient) >> 1
        while root:
            quotient = square // root
            if quotient >= root:
                break
            root = (root + quotient) >> 1
        out[i] = root
