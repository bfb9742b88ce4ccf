"""Teaches gdb to show a LISP program: values as S-expressions, and backtraces without the runtime's frames.

It only reads the program's memory. The layouts are those of `runtime/src/storage`.
"""

from __future__ import annotations

import struct
import sys
from typing import Any, Iterator

import gdb

# The compiler fills these in.
LAYOUT: dict[str, int] = {}
TYPES: list[str] = []

WORD = (1 << 64) - 1
DEEPEST = 100
# A longer integer would take too long to spell.
MOST_DIGITS = 200
# How the runtime's other symbols start. gdb writes the stub `lisp60.entry` as `lisp60[entry]`.
RUNTIME = ("lisp60.", "lisp60[", "carried::", "core::", "std::panic")


def memory(address: int, length: int) -> bytes:
    return bytes(gdb.selected_inferior().read_memory(address, length)) if length else b""


def load(address: int) -> int:
    return int.from_bytes(memory(address, 8), "little")


def is_pair(word: int) -> bool:
    return word & LAYOUT["PAIR"] != 0


def parts(pair: int) -> tuple[int, int]:
    return load(pair - LAYOUT["PAIR"]), load(pair - LAYOUT["PAIR"] + 8)


def is_text(word: int) -> bool:
    return word & 0xFF in (LAYOUT["SHORT_TEXT"], LAYOUT["LONG_TEXT"])


def header(word: int) -> int:
    """The address of an object."""
    return (word >> 8) * 16


def object_type(word: int) -> str | None:
    """The name of the type, for an object with no tag of its own."""
    if word & 0xFF != LAYOUT["OBJECT"]:
        return None
    number = load(header(word)) >> 8 & 0xFF
    return TYPES[number] if number < len(TYPES) else None


def elements(word: int) -> int:
    return load(header(word) + LAYOUT["FIRST_ELEMENT"])


def table_entries(table: int) -> Iterator[tuple[int, int]]:
    """A table's first field is a vector of keys and values in turn, which is itself the key of each absent entry."""
    vector = load(header(table) + 8)
    first = elements(vector)
    words = memory(first, 8 * (load(first + LAYOUT["ELEMENT_COUNT"]) >> 2))
    return ((key, value) for key, value in struct.iter_unpack("<QQ", words) if key != vector)


def float_text(bits: int) -> str:
    digits, _, exponent = repr(struct.unpack("<d", struct.pack("<Q", bits))[0]).partition("e")
    return f"{digits}{'' if '.' in digits else '.0'}E{int(exponent)}" if exponent else digits


def big_text(word: int) -> str:
    head = load(header(word))
    count, is_negative, is_outside = head >> 18, head >> 17 & 1, head >> 16 & 1
    if count > MOST_DIGITS:
        return "#<LARGE INTEGER>"
    digits = memory(load(header(word) + 8) if is_outside else header(word) + 8, 8 * count)
    return "-" * is_negative + str(int.from_bytes(digits, "little"))


def symbol_name(word: int) -> str:
    machine = gdb.parse_and_eval("lisp60_machine")
    name = load(int(machine) + LAYOUT["SYMBOLS"]) + (word >> 8) * LAYOUT["SYMBOL_SIZE"] + LAYOUT["SYMBOL_NAME"]
    variant, length = memory(name, 2)
    spelling = memory(name + 2, length) if variant == 1 else memory(load(name + 8), min(load(name + 16), 1 << 16))
    return spelling.decode(errors="replace")


class Spelling:
    """The text of one value, which is cut short after as many elements as `set print elements` allows."""

    def __init__(self) -> None:
        most: Any = gdb.parameter("print elements")
        self.most: int = most or 100_000
        self.left = self.most
        # The tables that are being spelled, since one may hold itself.
        self.open_tables: set[int] = set()

    def of(self, word: int, depth: int = 0) -> str:
        self.left -= 1
        tag = word & 0xFF
        if is_pair(word) or tag in (LAYOUT["VECTOR"], LAYOUT["ARRAY"]) or object_type(word) == "HASH-TABLE":
            return "..." if depth > DEEPEST else self.structure(word, depth + 1)
        if word & 3 == 0:
            return str((word - (word >> 63 << 64)) >> 2)
        if word & LAYOUT["FLOAT_MASK"] == LAYOUT["FLOAT"]:
            rotated = word >> LAYOUT["ROTATION"] | word << 64 - LAYOUT["ROTATION"]
            return float_text(rotated - LAYOUT["OFFSET"] & WORD)
        if word & LAYOUT["MASK"] == LAYOUT["CLOSURE"]:
            return "#<FUNCTION>"
        if tag == LAYOUT["SYMBOL"]:
            return "\u039b" if LAYOUT["HAS_STRINGS"] and word == LAYOUT["NIL"] else symbol_name(word)
        if is_text(word):
            return self.text(word)
        if tag == LAYOUT["BOXED_FLOAT"]:
            return float_text(load(header(word) + 8))
        if tag == LAYOUT["BIG"]:
            return big_text(word)
        return "#<STREAM>" if tag == LAYOUT["STREAM"] else f"#<{object_type(word) or hex(word)}>"

    def text(self, word: int) -> str:
        if word & 0xFF == LAYOUT["SHORT_TEXT"]:
            spelling = (word >> 8).to_bytes(7, "little").rstrip(b"\0")
        else:
            spelling = memory(elements(word), min(load(elements(word) + LAYOUT["BYTE_COUNT"]) >> 2, 4 * self.most + 4))
        whole = spelling.decode(errors="replace").replace("\0", "\ufffd")
        if LAYOUT["HAS_STRINGS"]:
            return whole
        shown = whole[: self.most].replace("\\", "\\\\").replace('"', '\\"')
        return f'"{shown}"' + "..." * (len(whole) > self.most)

    def structure(self, word: int, depth: int) -> str:
        if is_pair(word):
            is_string = LAYOUT["HAS_STRINGS"] and is_text(parts(word)[0])
            return self.string(word) if is_string else self.chain(word, depth)
        if object_type(word) == "HASH-TABLE":
            return self.table(word, depth)
        first = elements(word)
        if word & 0xFF == LAYOUT["VECTOR"]:
            return "#" + self.rows(first, [load(first + LAYOUT["ELEMENT_COUNT"]) >> 2], depth)
        shape = first + 8 * LAYOUT["OPEN_RANKS"]
        sizes = [load(shape + 8 + 8 * axis) >> 2 for axis in range(min(load(shape) >> 2, DEEPEST))]
        return f"#{len(sizes)}A" + self.rows(shape + 8 + 8 * len(sizes), sizes, depth)

    def chain(self, word: int, depth: int) -> str:
        shown = []
        while is_pair(word) and self.left > 0:
            first, word = parts(word)
            shown.append(self.of(first, depth))
        end = " ..." if is_pair(word) else "" if word == LAYOUT["NIL"] else " . " + self.of(word, depth)
        return "(" + ((", " if LAYOUT["HAS_COMMAS"] else " ").join(shown) + end).lstrip(" ") + ")"

    def table(self, word: int, depth: int) -> str:
        if word in self.open_tables:
            return "#<HASH-TABLE ...>"
        self.open_tables.add(word)
        shown = []
        for key, value in table_entries(word):
            if self.left <= 0:
                shown.append(" ...")
                break
            shown.append(f" {self.of(key, depth)} => {self.of(value, depth)}")
        self.open_tables.remove(word)
        return "#<HASH-TABLE" + ",".join(shown) + ">"

    def string(self, word: int) -> str:
        """A string of linear LISP is a chain of characters."""
        shown = ""
        while is_pair(word) and self.left > 0:
            first, word = parts(word)
            shown += self.of(first, DEEPEST)
        return shown + ("..." if is_pair(word) else self.of(word, DEEPEST))

    def rows(self, first: int, sizes: list[int], depth: int) -> str:
        if not sizes:
            return self.of(load(first), depth)
        stride, shown = 8, []
        for size in sizes[1:]:
            stride *= size
        for index in range(sizes[0]):
            self.left -= len(sizes) > 1
            if self.left <= 0:
                shown.append("...")
                break
            shown.append(self.rows(first + index * stride, sizes[1:], depth))
        return "(" + " ".join(shown) + ")"


def tagged(value: gdb.Value) -> int | None:
    """The tagged word of a LISP value. A variable has another, which `variables.rs` describes."""
    if value.type.code == gdb.TYPE_CODE_PTR and value.type.target().tag == "lisp60_word":
        return int(value) & WORD
    if value.type.tag != "lisp60_variable":
        return None
    shown = int(value) & WORD
    return (shown << 2 | shown >> 62 ^ 3 * (shown >> 61 & 1)) & WORD


def spelled(word: int) -> str:
    try:
        return Spelling().of(word)
    except gdb.error:
        return f"#<{word:#x}>"


def printable(text: str) -> str:
    """gdb refuses a character that the terminal's encoding lacks."""
    return text.encode(gdb.target_charset(), "backslashreplace").decode(gdb.target_charset())


class Printer:
    def __init__(self, word: int) -> None:
        self.word = word

    def to_string(self) -> str:
        return printable(spelled(self.word))


def printer_for(value: gdb.Value) -> Printer | None:
    word = tagged(value)
    return None if word is None else Printer(word)


class Is(gdb.Function):
    """$is(X, "TEXT") says whether the LISP value X is shown as TEXT, as in: break F if $is(X, "(A B)")"""

    def __init__(self) -> None:
        super().__init__("is")

    def invoke(self, *arguments: gdb.Value) -> bool:
        word = tagged(arguments[0]) if len(arguments) == 2 else None
        if word is None:
            raise gdb.GdbError('$is takes a LISP variable and a text, as in $is(X, "(A B)")')
        return spelled(word) == arguments[1].string()


class WithoutRuntime:
    """Leaves out the frames that only carry a call on: the runtime's, and those of the library's recursions."""

    name = "lisp60"
    priority = 100
    enabled = True

    def filter(self, frames: Iterator[Any]) -> Iterator[Any]:
        return (frame for frame in frames if not self.is_hidden(frame.inferior_frame()))

    @staticmethod
    def is_hidden(frame: gdb.Frame) -> bool:
        name, callee = frame.name() or "", frame.newer()
        if callee is None or frame.find_sal().line != 0:
            return False
        is_library = name.isupper() and name == callee.name()
        return is_library or "lisp60_runtime::" in name or name.startswith(RUNTIME)


def on_stop(_: gdb.StopEvent) -> None:
    """At an error, says what it is, and selects the frame that made it."""
    frame: gdb.Frame | None = gdb.newest_frame()
    if frame is None or frame.name() not in ("lisp60.error", "lisp60[error]"):
        return
    message = frame.read_register("x4" if "aarch64" in frame.architecture().name() else "r8")
    print("error:", printable(message.cast(gdb.lookup_type("char").pointer()).string("utf-8", "replace")))
    while frame is not None and frame.find_sal().line == 0:
        frame = frame.older()
    if frame is not None:
        frame.select()
        gdb.execute("frame")


def install() -> None:
    program: Any = gdb.current_objfile()
    program.pretty_printers.append(printer_for)
    program.frame_filters[WithoutRuntime.name] = WithoutRuntime()
    Is()

    # The script runs again whenever the program is loaded again.
    if not hasattr(sys, "lisp60_on_stop"):
        gdb.events.stop.connect(on_stop)
        vars(sys)["lisp60_on_stop"] = on_stop


install()
