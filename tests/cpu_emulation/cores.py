"""Memory, and the ARM and RISC-V cores. xtensa.py has the fourth.

A core has `entries`, the addresses that stand for the runtime's functions; `call(address, words)`, during which it
calls `serve(entry, a, b, c, d)` for each of those; `instructions()`, if it was asked to count; and `close()`.
"""

import ctypes
import mmap
import struct
import tempfile

import unicorn
from unicorn import arm_const as arm
from unicorn import riscv_const as riscv

START, SIZE = 0x20000000, 1 << 20
CODE, TABLES, SCRATCH, STACK = (START + (kilobytes << 10) for kilobytes in (4, 256, 384, 1020))
ENTRIES = 50
RETURNED = 0  # in place of an entry: the table starts with three constants, which nothing calls
_MODELS = {"armv6m": arm.UC_CPU_ARM_CORTEX_M0, "armv7emsp": arm.UC_CPU_ARM_CORTEX_M33}
_MODELS["rv32imc"] = riscv.UC_CPU_RISCV32_SIFIVE_E31
_ARM_REGISTERS = [getattr(arm, f"UC_ARM_REG_{name}") for name in ("R0", "R1", "R2", "R3", "SP", "LR", "PC")]
_RISCV_REGISTERS = [getattr(riscv, f"UC_RISCV_REG_{name}") for name in ("A0", "A1", "A2", "A3", "SP", "RA", "PC")]


class Memory:
    def __init__(self):
        self.file = tempfile.TemporaryFile()  # noqa: SIM115
        self.file.truncate(SIZE)
        self.bytes = mmap.mmap(self.file.fileno(), SIZE)

    def read(self, address, size):
        return self.bytes[address - START : address - START + size]

    def write(self, address, data):
        self.bytes[address - START : address - START + len(data)] = data

    def words(self, address, count):
        return struct.unpack(f"<{count}I", self.read(address, 4 * count)) if count else ()

    def set_words(self, address, *words):
        self.write(address, struct.pack(f"<{len(words)}I", *words))


class Region:
    """A part of memory that is handed out in order."""

    def __init__(self, memory, start, end):
        self.memory, self.free, self.end = memory, start, end

    def put(self, data):
        address, self.free = self.free, self.free + len(data) + -len(data) % 16
        assert self.free <= self.end
        self.memory.write(address, data)
        return address

    def put_words(self, *words):
        return self.put(struct.pack(f"<{len(words)}I", *words))


class Unicorn:
    """The runtime's functions are places at the start of memory, where the emulator stops."""

    def __init__(self, arch, memory, serve, counting):
        self._thumb = arch.startswith("arm")
        if self._thumb:
            self._cpu = cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        else:
            self._cpu = cpu = unicorn.Uc(unicorn.UC_ARCH_RISCV, unicorn.UC_MODE_RISCV32)
        cpu.ctl_set_cpu_model(_MODELS[arch])
        *self._arguments, self._sp, self._link, self._pc = _ARM_REGISTERS if self._thumb else _RISCV_REGISTERS
        no_operation = 0xBF00BF00 if self._thumb else 0x13
        self._serve, self._count = serve, 0
        self.entries = [START + 4 * entry + self._thumb for entry in range(ENTRIES)]
        memory.set_words(START, *[no_operation] * ENTRIES)
        cpu.mem_map_ptr(START, SIZE, unicorn.UC_PROT_ALL, ctypes.addressof(ctypes.c_char.from_buffer(memory.bytes)))
        cpu.mem_map(0xE000E000, 4096)  # SysTick, which stands still
        cpu.reg_write(self._sp, STACK)
        cpu.hook_add(unicorn.UC_HOOK_CODE, lambda *_: cpu.emu_stop(), begin=START, end=CODE - 1)
        if counting:
            cpu.hook_add(unicorn.UC_HOOK_CODE, self._on_instruction, begin=CODE, end=TABLES)

    def call(self, address, words):
        cpu, caller = self._cpu, self._cpu.context_save()
        cpu.reg_write(self._link, self.entries[RETURNED])
        while True:
            for register, word in zip(self._arguments, [*words, *[0xBAD] * 4], strict=False):
                cpu.reg_write(register, word)
            cpu.emu_start(address | self._thumb, 0)
            entry, words = (cpu.reg_read(self._pc) - START) // 4, [cpu.reg_read(r) for r in self._arguments]
            if entry == RETURNED:
                cpu.context_restore(caller)
                return words[0]
            address, words = cpu.reg_read(self._link), [self._serve(entry, *words)]

    def instructions(self):
        return self._count

    def close(self):
        pass

    def _on_instruction(self, *_):
        self._count += 1
