"""events_viper.py in ARMv6-M assembly, bit for bit. That file says what the function does."""

import micropython


@micropython.asm_thumb
def average_frames(r0, r1):  # The arguments are hop and frames.
    mov(r7, 1)
    mov(r2, 15)
    lsl(r7, r2)  # r7 is now 32768.
    mov(r6, 6)
    mov(r4, 16)
    label(FRAME)
    mov(r5, 6)
    label(AXIS)
    ldrh(r2, [r0, 0])
    eor(r2, r7)
    ldrh(r3, [r0, 12])
    eor(r3, r7)
    add(r2, r2, r3)
    ldrh(r3, [r0, 24])
    eor(r3, r7)
    add(r2, r2, r3)
    ldrh(r3, [r0, 36])
    eor(r3, r7)
    add(r2, r2, r3)
    lsr(r2, r6)
    strh(r2, [r1, 0])
    add(r0, 2)
    add(r1, 2)
    sub(r5, 1)
    bne(AXIS)
    add(r0, 36)
    sub(r4, 1)
    bne(FRAME)
