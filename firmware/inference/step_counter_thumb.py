"""step_counter_viper.py in ARMv6-M assembly, bit for bit. That file says what the function does."""

import micropython


@micropython.asm_thumb
def goertzel(r0, r1, r2, r3):  # The arguments are (first bin << 8) | last bin, pairs, cosines and spectrum.
    lsr(r4, r0, 8)
    lsl(r0, r0, 24)
    lsr(r0, r0, 24)
    sub(r0, r0, r4)  # r0 counts the bins after this one.
    lsl(r4, r4, 1)
    add(r2, r2, r4)
    lsl(r4, r4, 1)
    add(r3, r3, r4)

    label(each_bin)
    push({r0, r1, r2, r3})
    mov(r0, 1)
    lsl(r0, r0, 10)  # r0 holds the pairs' bias.
    ldrh(r2, [r2, 0])
    lsl(r3, r0, 3)
    sub(r2, r2, r3)  # r2 holds the cosine.
    mov(r3, 16)
    mov(r4, 0)  # r4 holds the filter's newest state.
    mov(r5, 0)  # r5 holds the state before that.
    label(two_pairs)
    ldrh(r6, [r1, 0])
    sub(r6, r6, r0)
    sub(r6, r6, r5)
    mov(r5, r4)
    mul(r5, r2)
    asr(r5, r5, 12)
    add(r5, r5, r6)
    ldrh(r6, [r1, 2])
    sub(r6, r6, r0)
    sub(r6, r6, r4)
    mov(r4, r5)
    mul(r4, r2)
    asr(r4, r4, 12)
    add(r4, r4, r6)
    add(r1, 4)
    sub(r3, 1)
    bne(two_pairs)

    asr(r4, r4, 3)
    asr(r5, r5, 3)
    mul(r2, r4)
    asr(r2, r2, 12)
    mul(r2, r5)
    mul(r4, r4)
    mul(r5, r5)
    add(r4, r4, r5)
    sub(r4, r4, r2)
    asr(r5, r4, 31)
    bic(r4, r5)  # r4 is the power, or 0 if that came out negative.
    pop({r0, r1, r2, r3})
    ldr(r5, [r3, 0])
    lsl(r6, r5, 2)
    add(r5, r5, r6)
    lsr(r5, r5, 3)
    add(r5, r5, r4)
    str(r5, [r3, 0])
    add(r2, 2)
    add(r3, 4)
    sub(r0, 1)
    bge(each_bin)
