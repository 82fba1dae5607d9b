"""What machine code asks of MicroPython (`mp_fun_table` in py/nativeglue.c). Anything that allocates is refused."""

import builtins
import operator
import struct

import numpy as np

from . import mpy
from .cores import CODE, SCRATCH, STACK, TABLES, Memory, Region, Unicorn
from .xtensa import Xtensa

_SINGLETONS = {6: None, 14: False, 30: True}
_FIRST_OBJECT = 1 << 12
_SENTINEL = 4  # in place of a value to store: load instead
_GUARD = b"\xa5" * 16
_COMPARISONS = ["lt", "gt", "eq", "le", "ge", "ne", None, "is_", None]
_ARITHMETIC = ["or_", "xor", "and_", "lshift", "rshift", "add", "sub", "mul", None, "floordiv", None, "mod", None]
_BINARY = _COMPARISONS + _ARITHMETIC + _ARITHMETIC  # first in place, then plain


def _signed(word):
    return (word + 2**31) % 2**32 - 2**31


def _host_address(buffer):
    return np.frombuffer(buffer, np.uint8).ctypes.data


class Runtime:
    def __init__(self, arch, counting):
        self.memory = memory = Memory()
        self.core = (Xtensa if arch == "xtensawin" else Unicorn)(arch, memory, self._serve, counting)
        self.code, self._tables = Region(memory, CODE, TABLES), Region(memory, TABLES, SCRATCH)
        self._scratch = Region(memory, SCRATCH, STACK - (32 << 10))
        self._table = self._tables.put_words(*_SINGLETONS, *self.core.entries[3:])
        self._objects, self._words, self._names, self._scopes = [], {}, [], []
        self._lent = None  # by the identity of each buffer that a kernel has: the buffer, and its copy's address

    def adopt(self, compiled, scope):
        """Lays out a module's tables, and returns the object that its functions get as themselves."""
        first = len(self._names)
        self._names += [mpy.built_in_names().get(name, name) for name in compiled.names]
        names = self._tables.put(struct.pack(f"<{len(compiled.names)}H", *range(first, len(self._names))))
        constants = (self._table if value is mpy.RUNTIME else self._number(value) for value in compiled.constants)
        context = self._tables.put_words(0, self._word(scope), names, self._tables.put_words(*constants))
        return self._tables.put_words(0, context)

    def call(self, kind, address, itself, scope, arguments):
        mark, lending = self._scratch.free, kind != mpy.NATIVE and self._lent is None
        self._scopes.append(scope)
        if lending:
            self._lent = {}
        if kind == mpy.ASSEMBLY:
            result = _signed(self.core.call(address, [self._machine_word(value) % 2**32 for value in arguments]))
        else:
            words = [itself, len(arguments), 0, self._scratch.put_words(*map(self._word, arguments))]
            result = self._value(self.core.call(address + 4 * (kind == mpy.NATIVE), words))  # after a word of data
        if lending:
            self._take_back()
        if self._lent is None:
            self._scratch.free = mark
        self._scopes.pop()
        return result

    def _word(self, value):
        """Small integers are tagged as on a board. Other objects stay in Python, and get a number."""
        if value is None or isinstance(value, bool):
            return next(word for word, singleton in _SINGLETONS.items() if singleton is value)
        if isinstance(value, int):
            assert -(2**30) <= value < 2**30, "a long integer would be allocated"
            return ((value << 1) | 1) % 2**32
        return self._number(value)

    def _number(self, value):
        if id(value) not in self._words:
            self._words[id(value)] = _FIRST_OBJECT + 8 * len(self._objects)
            self._objects.append(value)
        return self._words[id(value)]

    def _value(self, word):
        if word & 1:
            return _signed(word) >> 1
        if word & 7 == 2:
            return self._names[word >> 3]
        return _SINGLETONS[word] if word < _FIRST_OBJECT else self._objects[(word - _FIRST_OBJECT) // 8]

    def _machine_word(self, value):
        """A buffer is copied in whole, between guard bytes, even if only a slice of it was passed."""
        if value is None or isinstance(value, int):
            return int(value or 0)
        whole = memoryview(value).obj
        if id(whole) not in self._lent:
            self._lent[id(whole)] = whole, self._scratch.put(_GUARD + bytes(whole) + _GUARD) + len(_GUARD)
        return self._lent[id(whole)][1] + (_host_address(value) - _host_address(whole) if len(value) else 0)

    def _call_out(self, function, arguments):
        """Calls Python from machine code. Each sees what the other has written to the buffers that are lent."""
        lent = self._lent
        if lent is None:
            return function(*arguments)
        self._take_back()
        before = [bytes(whole) for whole, _ in lent.values()]
        result = function(*arguments)
        for (whole, address), content in zip(lent.values(), before, strict=True):
            if bytes(whole) != content:
                self.memory.write(address, bytes(whole))
        self._lent = lent
        return result

    def _take_back(self):
        for whole, address in self._lent.values():
            view = memoryview(whole).cast("B")
            guarded = self.memory.read(address - len(_GUARD), len(view) + 2 * len(_GUARD))
            assert guarded[: len(_GUARD)] == guarded[-len(_GUARD) :] == _GUARD, "a kernel wrote outside a buffer"
            if view != (content := guarded[len(_GUARD) : -len(_GUARD)]):
                view[:] = content
        self._lent = None

    def _serve(self, entry, a, b, c, d):
        answer = self._answer(entry, a, b, c, d)
        return (answer or 0) % 2**32

    def _answer(self, entry, a, b, c, d):
        word, value, memory = self._word, self._value, self.memory
        match entry:
            case 3:  # an object to a machine word of type b
                return self._machine_word(value(a)) if b & 15 else a
            case 4:  # and back
                return word({1: bool, 2: _signed}.get(b & 15, int)(a)) if b & 15 else a
            case 5 | 32 | 33 | 49:  # swapping globals and catching exceptions, which Python does here
                return 0
            case 7:
                name = self._names[a]
                return word(self._scopes[-1][name] if name in self._scopes[-1] else getattr(builtins, name))
            case 9:
                return word(getattr(value(a), self._names[b]))
            case 10:  # a method, which comes already bound
                return memory.set_words(c, word(getattr(value(a), self._names[b])), 0)
            case 14:
                return setattr(value(a), self._names[b], value(c))
            case 15:
                return word(value(a)[value(b)]) if c == _SENTINEL else operator.setitem(value(a), value(b), value(c))
            case 16:
                return bool(value(a))
            case 17:
                return word((operator.pos, operator.neg, operator.invert, operator.not_)[a](value(b)))
            case 18:
                return word(getattr(operator, _BINARY[a])(value(b), value(c)))
            case 27:
                return word(self._call_out(value(a), map(value, memory.words(c, b))))
            case 28:
                return word(self._call_out(value(memory.words(c, 1)[0]), map(value, memory.words(c + 8, a))))
            case 30:  # start a loop, keeping the iterator on the stack
                return memory.set_words(b, 0, word(iter(value(a))))
            case 31:
                return next(map(word, value(memory.words(a + 4, 1)[0])), 0)
            case 39:  # unpack, last first
                assert len(value(a)) == b
                return memory.set_words(c, *map(word, value(a)[::-1]))
            case 45:  # set up a native function's locals, which end with its arguments
                count = memory.words(a + 12, 1)[0] & 0xFFFF
                return memory.set_words(a + 20, *[0] * (count - b), *memory.words(d, b)[::-1])
            case 46:
                return _signed(a) // _signed(b)
            case 47:
                return _signed(a) % _signed(b)
        raise AssertionError(f"the code calls entry {entry} of the runtime, which may allocate")
