"""matvec_viper.py in ARMv6-M assembly, bit for bit. That file says what the function does."""

import micropython


@micropython.asm_thumb
def matvec(r0, r1, r2, r3) -> int:  # The arguments are weights, values, scores and (columns << 8) | rows.
    lsr(r4, r3, 8)
    lsl(r4, r4, 1)
    add(r4, r4, r1)  # r4 points at the end of the values.
    lsl(r3, r3, 24)
    lsr(r3, r3, 24)
    mov(r12, r1)

    label(each_row)
    mov(r1, r12)
    mov(r5, 0)
    label(two_columns)
    ldrb(r6, [r0, 0])
    ldrh(r7, [r1, 0])
    sub(r6, 128)
    mul(r6, r7)
    add(r5, r5, r6)
    ldrb(r6, [r0, 1])
    ldrh(r7, [r1, 2])
    sub(r6, 128)
    mul(r6, r7)
    add(r5, r5, r6)
    add(r0, 2)
    add(r1, 4)
    cmp(r1, r4)
    bne(two_columns)
    str(r5, [r2, 0])
    add(r2, 4)
    sub(r3, 1)
    bne(each_row)

    mov(r1, r12)
    mov(r0, 0)
    label(each_value)
    ldrh(r7, [r1, 0])
    cmp(r7, r0)
    ble(not_greater)
    mov(r0, r7)
    label(not_greater)
    add(r1, 2)
    cmp(r1, r4)
    bne(each_value)
