"""Enough of a MicroPython board, in CPython, to run a script that imports the firmware."""

import __future__

import ast
import builtins
import inspect
import io
import os
import struct
import tempfile
from collections import defaultdict
from contextlib import chdir, closing
from pathlib import Path
from types import ModuleType, SimpleNamespace

from host_tools.targets import build, unix

from . import mpy
from .runtime import Runtime

CPUS = {"armv6m": ("rp2", 4), "armv7emsp": ("rp2", 7), "xtensawin": ("esp32", 10), "rv32imc": ("esp32", 11)}


class _File(io.FileIO):
    def write(self, data, size=None):
        return super().write(data[:size])


class _Stream:
    def __init__(self, buffer):
        self.buffer = buffer


def machine_functions(module):
    """The name and first line of each function in a module of the firmware that is compiled to machine code."""
    nodes = (n for n in ast.walk(ast.parse(build.sources()[module].read_text())) if isinstance(n, ast.FunctionDef))
    compiled = (n for n in nodes if any(ast.unparse(d).startswith("micropython.") for d in n.decorator_list))
    return sorted(((module, n.name, n.decorator_list[0].lineno) for n in compiled), key=lambda found: found[2])


class Board:
    """`alter(name, code)` may change a function's machine code. `called` gathers items of `machine_functions`."""

    def __init__(self, arch, viper_only=False, counting=False, alter=lambda name, code: code):
        self._arch, self._counting, self._alter = arch, counting, alter
        self._firmware = build.firmware(arch, viper_only)
        self.called, self.instructions = set(), 0

    def run(self, script, files):
        """As `unix.run`."""
        self._runtime, self._output, self._machine_code = Runtime(self._arch, self._counting), io.BytesIO(), {}
        self._modules = self._fakes()
        with tempfile.TemporaryDirectory() as folder, chdir(folder), closing(self._runtime.core):
            unix.write_files(Path(), files)
            self._module("viperhar.inference.stopwatch")
            self._modules["sys"].platform = "bare"  # the stopwatch has chosen its way, and there is no other hardware
            self._execute(ModuleType("__main__"), script)
            self.instructions = self._counting and self._runtime.core.instructions()
        return self._output.getvalue().decode().splitlines()

    def _fakes(self):
        platform, number = CPUS[self._arch]
        modules = {}
        modules["sys"] = SimpleNamespace(
            modules=modules,
            platform=platform,
            implementation=SimpleNamespace(_mpy=number << 10),
            stdout=_Stream(self._output),
            stdin=_Stream(io.BytesIO()),
            exit=None,
        )
        decorators = dict.fromkeys(("native", "viper", "asm_thumb"), self._replace)
        modules["micropython"] = SimpleNamespace(const=int, heap_lock=int, heap_unlock=int, **decorators)
        modules["struct"] = SimpleNamespace(
            **vars(struct) | {"calcsize": lambda f: 4 if f == "P" else struct.calcsize(f)}
        )
        modules["gc"] = SimpleNamespace(collect=int, mem_alloc=int)
        modules["time"] = SimpleNamespace(ticks_us=int, ticks_cpu=int)
        modules["machine"] = SimpleNamespace(mem32=defaultdict(int), freq=lambda: 1)
        return modules

    def _execute(self, module, source):
        def say(text):
            self._output.write(text.encode() + b"\n")

        def open_file(path, mode="r"):
            return _File(path, mode) if mode == "ab" else open(path, mode)

        module.__builtins__ = vars(builtins) | {"__import__": self._import, "print": say, "open": open_file}
        exec(compile(source, module.__name__, "exec", __future__.annotations.compiler_flag), vars(module))

    def _import(self, name, scope=None, _locals=None, members=(), level=0):
        if level:
            name = ".".join(filter(None, [scope["__package__"].rsplit(".", level - 1)[0], name]))
        module = self._module(name)
        for member in members or ():
            if member != "*" and not hasattr(module, member):
                self._module(f"{name}.{member}")
        return module

    def _module(self, name):
        if name in self._modules:
            return self._modules[name]
        path, (package, _, own) = name.replace(".", "/"), name.rpartition(".")
        inside = path.partition("/")[2]
        if path.partition("/")[0] == build.PACKAGE:
            is_package = inside not in build.sources()
            inside = f"{inside}/__init__".lstrip("/") if is_package else inside
            if not is_package and f"{path}.mpy" not in self._firmware:
                raise ImportError(name)
            source = build.sources()[inside]
        elif (is_package := os.path.isdir(path)) or os.path.exists(f"{path}.py"):
            source = Path(f"{path}/__init__.py" if is_package else f"{path}.py")
        else:
            return __import__(name)
        parent = package and self._module(package)
        self._modules[name] = module = ModuleType(name)
        module.__package__, module.__file__ = name if is_package else package, f"{path}.py"
        if content := self._firmware.get(f"{build.PACKAGE}/{inside}.mpy") if name.startswith(build.PACKAGE) else None:
            compiled = mpy.read(content)
            itself = self._runtime.adopt(compiled, vars(module))
            for function, (kind, code) in zip(machine_functions(inside), compiled.functions, strict=True):
                self._machine_code[name, function[2]] = function, kind, code, itself
        self._execute(module, source.read_text())
        if parent:
            setattr(parent, own, module)
        return module

    def _replace(self, python):
        function, kind, code, itself = self._machine_code[python.__module__, python.__code__.co_firstlineno]
        address = self._runtime.code.put(self._alter(python.__name__, code))
        signature = inspect.signature(python)

        def run(*arguments):
            self.called.add(function)
            if python.__defaults__:
                bound = signature.bind(*arguments)
                bound.apply_defaults()
                arguments = bound.args
            return self._runtime.call(kind, address, itself, python.__globals__, arguments)

        return run
