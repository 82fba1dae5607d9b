"""Reads what machine code needs from an .mpy file."""

import ast
import io
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

from host_tools.targets import build

BYTECODE, NATIVE, VIPER, ASSEMBLY = range(4)
RUNTIME = object()  # the constant that stands for the runtime's table
_STRING, _BYTES, _INTEGER, _TUPLE = 5, 6, 7, 10


class Compiled(NamedTuple):
    names: list  # the qstrs; a number for one that is built into MicroPython
    constants: list
    functions: list  # (kind, code) of all but bytecode, in the order of the source


class _Stream(io.BytesIO):
    def number(self):
        value = 0
        while True:
            (byte,) = self.read(1)
            value = (value << 7) | (byte & 127)
            if byte < 128:
                return value

    def name(self):
        size, built_in = divmod(self.number(), 2)
        return size if built_in else self.read(size + 1)[:-1].decode()

    def constant(self):
        (kind,) = self.read(1)
        if kind < _STRING:
            return (RUNTIME, None, False, True, ...)[kind]
        if kind == _TUPLE:
            return tuple(self.constant() for _ in range(self.number()))
        if kind in (_STRING, _BYTES):
            text = self.read(self.number() + 1)[:-1]
            return text.decode() if kind == _STRING else text
        return (int if kind == _INTEGER else float)(self.read(self.number()))

    def functions(self):
        head = self.number()
        kind, code = head & 3, self.read(head >> 3)
        for _ in range({BYTECODE: 0, NATIVE: 1, VIPER: 1, ASSEMBLY: 3}[kind]):
            self.number()
        if kind != BYTECODE:
            yield kind, code
        for _ in range(self.number() if head & 4 else 0):
            yield from self.functions()


def read(content):
    stream = _Stream(content[4:])
    names, constants = stream.number(), stream.number()
    return Compiled(
        [stream.name() for _ in range(names)], [stream.constant() for _ in range(constants)], list(stream.functions())
    )


@cache
def built_in_names():
    """Those that the firmware uses, by their numbers, which mpy-cross reveals when it compiles a list of them."""
    nodes = [node for path in build.sources().values() for node in ast.walk(ast.parse(path.read_text()))]
    words = sorted(
        {getattr(node, "id", None) or node.attr for node in nodes if isinstance(node, ast.Name | ast.Attribute)}
    )
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder, "words.py")).write_text("\n".join(words))
        _file, _module, *names = read(build.compile_file(source, "armv6m")).names
    return dict(zip(names, words, strict=True))
