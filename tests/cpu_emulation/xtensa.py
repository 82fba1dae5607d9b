"""The ESP32's core: qemu runs a tiny Linux program, which shares our memory and talks to us through two pipes.

A message is five words. From the program: an entry of the runtime and its arguments, or `RETURNED` and a result.
To it: an address to call and its arguments, or 0 and the answer to its question.
"""

import re
import shutil
import struct
import subprocess
import tempfile
from pathlib import Path

from .cores import CODE, ENTRIES, RETURNED, SIZE, STACK, START, TABLES

QEMU = shutil.which("qemu-xtensa")
_MESSAGE = struct.Struct("<5I")
_LOADED_AT, _HEADERS = 0x10000000, 84
_READ, _WRITE, _MMAP, _EXIT = 12, 13, 80, 118  # Linux's numbers on Xtensa


class _Assembler:
    """Just the instructions that the program needs. Registers are numbers; labels must come before their use."""

    def __init__(self):
        self.code = bytearray()

    @property
    def here(self):
        return _LOADED_AT + _HEADERS + len(self.code)

    def word(self, value):
        self.code += struct.pack("<I", value)
        return self.here - 4

    def emit(self, bits):
        self.code += (bits & 0xFFFFFF).to_bytes(3, "little")

    def immediate(self, operation, target, source, byte):
        self.emit(2 | (target << 4) | (source << 8) | (operation << 12) | (byte << 16))

    def load(self, register, word):
        self.immediate(2, register, 1, word)  # l32i, from the stack

    def store(self, register, word):
        self.immediate(6, register, 1, word)  # s32i

    def set(self, register, value):
        self.immediate(10, register, value >> 8, value & 255)  # movi

    def add(self, register, source, value):
        self.immediate(12, register, source, value)  # addi

    def constant(self, register, place):
        self.emit(1 | (register << 4) | (((place - ((self.here + 3) & ~3)) >> 2) << 8))  # l32r

    def jump(self, label):
        self.emit(6 | ((label - self.here - 4) << 6))

    def jump_if_zero(self, register, label):
        self.emit(0x16 | (register << 8) | ((label - self.here - 4) << 12))

    def function(self):
        self.code += bytes(-len(self.code) % 4)
        self.emit(0x36 | (1 << 8) | ((64 // 8) << 12))  # entry a1, 64
        return self.here - 3

    def call(self, register):
        self.emit(0xE0 | (register << 8))  # callx8

    def leave(self):
        self.emit(0x90)  # retw

    def system(self, number):
        """Its arguments are in a6, a3, a4, a5, a8 and a9, and its result in a2."""
        self.set(2, number)
        self.emit(0x5000)

    def transfer(self, number, pipe):
        self.set(6, pipe)
        self.add(3, 1, 0)
        self.set(4, _MESSAGE.size)
        self.system(number)


def _program(memory_file):
    """An ELF file, and the addresses of the runtime's entries in it."""
    a = _Assembler()
    start, size, stack = a.word(START), a.word(SIZE), a.word(STACK - 128)

    quit_ = a.here
    a.system(_EXIT)
    answered = a.here
    a.load(2, 1)
    a.leave()
    tell = a.here  # of the entry in a6, with the arguments in a2 to a5
    for word, register in enumerate((6, 2, 3, 4, 5)):
        a.store(register, word)
    a.transfer(_WRITE, 1)
    a.transfer(_READ, 0)
    a.jump_if_zero(2, quit_)
    for word, register in enumerate((8, 10, 11, 12, 13)):
        a.load(register, word)
    a.jump_if_zero(8, answered)
    a.call(8)
    a.add(2, 10, 0)
    a.set(6, RETURNED)
    a.jump(tell)

    entries = []
    for entry in range(ENTRIES):
        entries.append(a.function())
        a.set(6, entry)
        a.jump(tell)

    main = a.here
    a.constant(6, start)
    a.constant(3, size)
    for register, value in ((4, 7), (5, 0x11), (8, memory_file), (9, 0)):  # any access; shared, at that very address
        a.set(register, value)
    a.system(_MMAP)
    a.constant(1, stack)
    a.add(2, 1, 96)  # a register window that spills looks just below the stack for its caller's frame
    a.store(2, 1)
    a.add(1, 1, 16)
    a.set(6, RETURNED)
    a.jump(tell)

    length = _HEADERS + len(a.code)
    header = struct.pack("<7s9x2H5I6H", b"\x7fELF\1\1\1", 2, 94, 1, main, 52, 0, 0x300, 52, 32, 1, 0, 0, 0)
    return header + struct.pack("<8I", 1, 0, _LOADED_AT, _LOADED_AT, length, length, 5, 4096) + a.code, entries


class Xtensa:
    def __init__(self, arch, memory, serve, counting):
        self._serve, self._folder = serve, tempfile.TemporaryDirectory()
        path, self._trace = Path(self._folder.name, "program"), Path(self._folder.name, "trace")
        content, self.entries = _program(memory.file.fileno())
        path.write_bytes(content)
        path.chmod(0o700)
        tracing = ["-d", "in_asm,exec,nochain", "-D", self._trace] if counting else []
        self._qemu = subprocess.Popen(
            [QEMU, "-cpu", "dc233c", *tracing, path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            pass_fds=[memory.file.fileno()],
        )
        self._hear()

    def call(self, address, words):
        while True:
            self._qemu.stdin.write(_MESSAGE.pack(*[address, *words, 0, 0, 0, 0][:5]))
            entry, *words = self._hear()
            if entry == RETURNED:
                return words[0]
            address, words = 0, [self._serve(entry, *words)]

    def instructions(self):
        """qemu lists the instructions of each block as it translates it, and then each time that the block runs."""
        lengths, count = {}, 0
        for listing, ran in re.findall(r"(?m)((?:^0x.*\n)+)|^Trace.*?/(\w+)/", self._trace.read_text()):
            if listing:
                lengths[int(listing.partition(":")[0], 16)] = listing.count("\n")
            elif CODE <= int(ran, 16) < TABLES:
                count += lengths[int(ran, 16)]
        return count

    def close(self):
        self._qemu.communicate()
        self._folder.cleanup()

    def _hear(self):
        message = self._qemu.stdout.read(_MESSAGE.size)
        assert message, f"the core stopped with status {self._qemu.wait()}"
        return _MESSAGE.unpack(message)
