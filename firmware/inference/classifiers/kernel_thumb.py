"""kernel_viper.py in ARMv6-M assembly, bit for bit. That file says what each function does."""

import micropython
from micropython import const

# The inline assembler lacks these, so `data` spells them out.
_LDMIA_R1_R4_R5 = const(0xC930)  # It loads r4 and r5 from r1, which moves on.
_LDMIA_R2_R6_R7 = const(0xCAC0)
_LDR_R6_TOP_OF_STACK = const(0x9E00)


@micropython.asm_thumb
def broadcast(r0, r1, r2) -> int:  # The arguments are probes, vector and features.
    mov(r3, 1)
    lsl(r4, r3, 8)
    orr(r3, r4)
    lsl(r4, r3, 16)
    orr(r3, r4)  # r3 is now 0x01010101.
    mov(r4, 0)
    label(feature)
    ldrb(r5, [r1, 0])
    add(r4, r4, r5)
    mov(r6, 128)
    sub(r6, r6, r5)
    mul(r6, r3)
    str(r6, [r0, 0])
    add(r0, 4)
    add(r1, 1)
    sub(r2, 1)
    bne(feature)
    mov(r0, r4)


@micropython.asm_thumb
def one_sided_l1(r0, r1, r2, r3):  # The arguments are (blocks << 8) | width, vectors, probes and out.
    mov(r4, 255)
    lsl(r5, r4, 16)
    orr(r5, r4)
    mov(lr, r5)  # lr holds 0x00FF00FF. The prologue has saved it.
    lsr(r6, r5, 1)
    bic(r5, r6)
    lsl(r6, r5, 8)
    orr(r5, r6)
    mov(r12, r5)  # r12 holds 0x80808080.
    and_(r4, r0)
    lsl(r4, r4, 2)
    add(r6, r2, r4)  # r6 points at the end of the probes.
    lsr(r0, r0, 8)

    label(block)
    push({r0, r2, r3})
    push({r6})
    mov(r0, 0)  # r0 sums every lane.
    mov(r3, 0)  # r3 sums the odd lanes.
    label(two_features)
    data(2, _LDMIA_R1_R4_R5, _LDMIA_R2_R6_R7)
    add(r4, r4, r6)
    add(r5, r5, r7)
    mov(r6, r12)
    and_(r6, r4)
    lsr(r7, r6, 7)
    sub(r6, r6, r7)
    and_(r4, r6)
    mov(r6, r12)
    and_(r6, r5)
    lsr(r7, r6, 7)
    sub(r6, r6, r7)
    and_(r5, r6)
    add(r4, r4, r5)
    add(r0, r0, r4)
    lsr(r4, r4, 8)
    mov(r6, lr)
    and_(r4, r6)
    add(r3, r3, r4)
    data(2, _LDR_R6_TOP_OF_STACK)
    cmp(r2, r6)
    bne(two_features)
    mov(r5, r3)
    lsl(r3, r3, 8)
    sub(r4, r0, r3)  # What is left is the even lanes.
    pop({r6})
    pop({r0, r2, r3})
    strh(r4, [r3, 0])
    strh(r5, [r3, 2])
    lsr(r4, r4, 16)
    lsr(r5, r5, 16)
    strh(r4, [r3, 4])
    strh(r5, [r3, 6])
    add(r3, 8)
    sub(r0, 1)
    bne(block)
