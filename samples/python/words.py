"""Calls compiled LISP from Python, with nothing but ctypes.

    lisp60 build --emit sharedlib words.lisp
    python3 words.py ./libwords.so

`libwords.h`, which is written beside the library, describes each function that is used here.
"""

import ctypes
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_int64, c_size_t, c_uint64, c_void_p
from typing import Any

FUNCTION = ctypes.CFUNCTYPE(c_void_p, c_void_p, POINTER(c_void_p), c_size_t, c_void_p)
WRITER = ctypes.CFUNCTYPE(c_bool, c_void_p, c_size_t, c_void_p)
NIL, SYMBOL, TEXT, INTEGER, FLOAT, PAIR = range(1, 7)

# The result of each function, and then its parameters.
SIGNATURES: dict[str, list[Any]] = {
    "load": [c_void_p, c_void_p, c_size_t, c_size_t],
    "close": [None, c_void_p],
    "error": [c_char_p],
    "set_output": [None, c_void_p, WRITER, c_void_p],
    "set_time_limit": [None, c_void_p, c_uint64],
    "register": [c_bool, c_void_p, c_char_p, FUNCTION, c_void_p],
    "fail": [c_void_p, c_void_p, c_char_p],
    "call": [c_void_p, c_void_p, c_char_p, POINTER(c_void_p), c_size_t],
    "read": [c_void_p, c_void_p, c_char_p],
    "text": [c_void_p, c_void_p, c_char_p, c_size_t],
    "kind_of": [c_int, c_void_p],
    "car": [c_void_p, c_void_p],
    "cdr": [c_void_p, c_void_p],
    "copy": [c_void_p, c_void_p],
    "to_integer": [c_bool, c_void_p, POINTER(c_int64)],
    "to_float": [c_bool, c_void_p, POINTER(c_double)],
    "to_text": [c_void_p, c_void_p, POINTER(c_size_t)],
    "release": [None, c_void_p],
}


class LispError(Exception):
    """A call of the library has failed."""


class Lisp:
    """One system that holds the program in a library."""

    def __init__(self, path: str, name: str) -> None:
        self.c = ctypes.CDLL(path)
        for function, (result, *parameters) in SIGNATURES.items():
            entry = getattr(self.c, f"lisp60_{function}")
            entry.restype, entry.argtypes = result, parameters
        self.c.free.argtypes = [c_void_p]

        image = ctypes.c_char.in_dll(self.c, f"lisp60_image_{name}")
        self.system = self.checked(self.c.lisp60_load(ctypes.addressof(image), 0, 0))

        # C holds only the addresses of callbacks, so they must be kept here.
        self.printed = bytearray()
        self.callbacks: list[object] = [WRITER(self.write)]
        self.c.lisp60_set_output(self.system, self.callbacks[0], None)

    def close(self) -> None:
        self.c.lisp60_close(self.system)

    def write(self, address: int, length: int, _data: int) -> bool:
        self.printed += ctypes.string_at(address, length)
        return True

    def checked(self, result: int | None) -> int:
        if not result:
            raise LispError(self.c.lisp60_error().decode())
        return result

    @contextmanager
    def held(self, value: int | None) -> Iterator[int]:
        try:
            yield self.checked(value)
        finally:
            self.c.lisp60_release(value)

    def to_lisp(self, python: bool | int | str) -> Any:
        if isinstance(python, str):
            return self.c.lisp60_text(self.system, python.encode(), len(python.encode()))
        spelled = ("T" if python else "NIL") if isinstance(python, bool) else str(python)
        return self.c.lisp60_read(self.system, spelled.encode())

    def to_python(self, value: int) -> Any:
        kind, integer, real, length = self.c.lisp60_kind_of(value), c_int64(), c_double(), c_size_t()
        if kind in (NIL, PAIR):
            return self.to_list(value)
        if kind == INTEGER:
            self.checked(self.c.lisp60_to_integer(value, integer))
            return integer.value
        if kind == FLOAT:
            self.checked(self.c.lisp60_to_float(value, real))
            return real.value

        address = self.checked(self.c.lisp60_to_text(value, length))
        text = ctypes.string_at(address, length.value).decode()
        self.c.free(address)
        return text

    def to_list(self, value: int) -> list[Any]:
        """The elements of a list. An atom after a dot is the last of them."""
        elements, rest = [], self.c.lisp60_copy(value)
        while self.c.lisp60_kind_of(rest) == PAIR:
            with self.held(rest) as pair, self.held(self.c.lisp60_car(pair)) as first:
                elements.append(self.to_python(first))
                rest = self.c.lisp60_cdr(pair)
        with self.held(rest) as end:
            return elements if self.c.lisp60_kind_of(end) == NIL else [*elements, self.to_python(end)]

    def call(self, name: str, *arguments: bool | int | str) -> Any:
        values = (c_void_p * len(arguments))(*map(self.to_lisp, arguments))
        result = self.c.lisp60_call(self.system, name.encode(), values, len(values))
        for value in values:
            self.c.lisp60_release(value)
        with self.held(result) as value:
            return self.to_python(value)

    def register(self, name: str, function: Callable[..., bool | int | str]) -> None:
        def callback(system: int, arguments: Any, count: int, _data: int) -> Any:
            try:
                return self.to_lisp(function(*map(self.to_python, arguments[:count])))
            except Exception as error:  # An exception cannot pass through C.
                return self.c.lisp60_fail(system, str(error).encode())

        self.callbacks.append(FUNCTION(callback))
        self.checked(self.c.lisp60_register(self.system, name.encode(), self.callbacks[-1], None))


def main() -> None:
    lisp = Lisp(sys.argv[1], "words")
    lisp.register("INTERESTING-P", lambda word: len(word) > 3)
    print(lisp.call("COMMONEST", "A café, a list of cafés, a list of lists, and the same café.", 2))
    print(lisp.printed.decode())

    print(lisp.call("COLLATZ", 27))
    lisp.c.lisp60_set_time_limit(lisp.system, 50)
    try:
        lisp.call("COLLATZ", 0)
    except LispError as error:
        print(str(error).splitlines()[0])
    lisp.close()


if __name__ == "__main__":
    main()
