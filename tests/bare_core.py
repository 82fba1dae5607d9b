"""Runs the firmware's real armv6m machine code with no MicroPython image.

CPython imports the firmware and runs its ordinary methods. Each viper or assembly function is replaced by a call
into the code that mpy-cross made for it, on the emulator's bare Cortex-M0+. The few services of MicroPython's
runtime that viper code calls are answered from here.
"""

import __future__

import builtins
import io
import struct
import types
from array import array

from rp2040py.rp2040 import RP2040

from host_tools.targets import build

RAM, TRAPS, STACK = 0x20000000, 0x2003F000, 0x2003E000
RETURN = 63  # a trap beyond the runtime's table
VIPER, ASSEMBLY = 2, 3


def machine_code(mpy):
    """The file's qstrs, and the kind and code of each viper or assembly function in the order of the source."""
    stream = io.BytesIO(mpy[4:])

    def number():
        value = 0
        while True:
            (byte,) = stream.read(1)
            value = value << 7 | byte & 127
            if byte < 128:
                return value

    def constant():
        (kind,) = stream.read(1)
        if kind == 10:
            for _ in range(number()):
                constant()
        elif kind >= 5:
            stream.read(number() + (kind in (5, 6)))

    def function():
        head = number()
        kind, code = head & 3, stream.read(head >> 3)
        for _ in range((0, 1, 1, 3)[kind]):
            number()
        if kind in (VIPER, ASSEMBLY):
            yield kind, code
        for _ in range(number() if head & 4 else 0):
            yield from function()

    qstrs, constants = number(), number()
    names = [None if (size := number()) & 1 else stream.read(size // 2 + 1)[:-1].decode() for _ in range(qstrs)]
    for _ in range(constants):
        constant()
    return names, list(function())


def signed(word):
    return (word + 2**31) % 2**32 - 2**31


class Core:
    def __init__(self, viper_only):
        self.mcu = RP2040()
        self.free = RAM
        self.compiled = build.firmware("armv6m", viper_only)
        self.modules, self.objects, self.called = {}, [], set()
        self.runtime = self.put(struct.pack("<3I61I", 6, 14, 30, *(TRAPS + 4 * n + 1 for n in range(3, 64))))
        self.context = self.put(
            struct.pack("<4I", 0, 0, self.put(array("H", range(512))), self.put(array("I", [self.runtime] * 32)))
        )

    def put(self, data):
        address, data = self.free, bytes(data)
        self.mcu.sram[address - RAM : address - RAM + len(data)] = data
        self.free += len(data) + -len(data) % 4
        return address

    def load(self, name):
        """Imports a module of the firmware, such as "features/bank"."""
        name = name if name in build.sources() else f"{name}/__init__".lstrip("/")
        if name not in self.modules:
            if f"viperhar/{name}.mpy" not in self.compiled:
                raise ImportError(name)
            self.modules[name] = module = types.ModuleType(name)
            names, functions = machine_code(self.compiled[f"viperhar/{name}.mpy"])

            def replace(python):
                kind, code = functions.pop(0)
                return Function(self, python.__name__, kind, self.put(code), module, names)

            fake = types.SimpleNamespace(const=lambda x: x, native=lambda f: f, viper=replace, asm_thumb=replace)
            own = {"micropython": fake, "time": types.SimpleNamespace(ticks_us=lambda: 0)}

            def importer(target, _globals=None, _locals=None, members=(), level=0):
                if not level:
                    return own.get(target) or __import__(target)
                return self.load("/".join(name.split("/")[:-level] + target.split(".")))

            module.__builtins__ = vars(builtins) | {"__import__": importer}
            source = build.sources()[name].read_text()
            exec(compile(source, name, "exec", __future__.annotations.compiler_flag), vars(module))
            assert not functions
            if name == "recognise/fixed":
                module.PAD = 0
        return self.modules[name]

    def execute(self, function, words):
        """Calls with MicroPython's convention for the kind of function, and returns r0."""
        core = self.mcu.core
        saved = [core.registers[n] for n in range(16)]
        self.called.add((function.kind, function.name))
        if function.kind == VIPER:
            words = [self.put(struct.pack("<2I", 0, self.context)), len(words), 0, self.put(array("I", words))]
        for n, word in enumerate(words):
            core.registers[n] = word
        core.registers[13] = saved[13] - 64 if RAM < saved[13] <= STACK else STACK
        core.registers[14], core.pc = TRAPS + 4 * RETURN + 1, function.address
        while True:
            while (pc := core.pc) < TRAPS:
                core.execute_instruction()
            if pc == TRAPS + 4 * RETURN:
                break
            core.registers[0] = self.serve((pc - TRAPS) // 4, function, *core.registers[:3]) % 2**32
            core.pc = core.registers[14] & ~1
        result = core.registers[0]
        for n, word in enumerate(saved):
            core.registers[n] = word
        return result

    def serve(self, entry, caller, r0, r1, r2):
        """An entry of `mp_fun_table`. Small integers are tagged as on a board; a buffer is just its address."""
        match entry:
            case 3:  # convert an object to a machine word
                return signed(r0) >> 1 if r0 & 1 else r0
            case 4:  # and back
                return boxed(signed(r0)) if r1 & 15 in (1, 2, 3) else r0
            case 5:  # swap globals: there is no need
                return 0
            case 7:  # load a global
                value = getattr(caller.module, caller.qstrs[r0])
                if isinstance(value, int):
                    return boxed(value)
                self.objects.append(value)
                return 2 * (len(self.objects) - 1)
            case 27:  # call
                callee, words = self.objects[r0 // 2], [self.mcu.read_uint32(r2 + 4 * n) for n in range(r1)]
                return self.execute(callee, words) if isinstance(callee, Function) else boxed(callee())
            case 46:
                return signed(r0) // signed(r1)
            case 47:
                return signed(r0) % signed(r1)
        raise AssertionError(f"{caller.name} calls entry {entry} of the runtime, which may allocate")


def boxed(value):
    assert -(2**30) <= value < 2**30, "a long integer would be allocated"
    return (value << 1 | 1) % 2**32


class Function:
    def __init__(self, core, name, kind, address, module, qstrs):
        self.core, self.name, self.kind, self.address, self.module, self.qstrs = (
            core,
            name,
            kind,
            address,
            module,
            qstrs,
        )

    def __call__(self, *arguments):
        core, mark = self.core, self.core.free
        views = {id(a): memoryview(a).cast("B") for a in arguments if not isinstance(a, int)}
        places = {key: core.put(bytes(view) + b"\xa5" * 8) for key, view in views.items()}
        number = boxed if self.kind == VIPER else int
        result = core.execute(self, [number(a) if isinstance(a, int) else places[id(a)] for a in arguments])
        for key, view in views.items():
            after = bytes(core.mcu.sram[places[key] - RAM : places[key] - RAM + len(view) + 8])
            assert after[len(view) :] == b"\xa5" * 8, f"{self.name} wrote past a buffer"
            view[:] = after[: len(view)]
        core.free = mark
        return signed(result) >> 1 if self.kind == VIPER else signed(result)
