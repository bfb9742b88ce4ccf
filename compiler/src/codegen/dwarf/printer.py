"""Teaches gdb to show a LISP program: values as S-expressions, and backtraces without the runtime's frames.

It only reads the program's memory. The layouts are those of `runtime/src/storage`.
"""

from __future__ import annotations

import array
import math
import struct
import sys
from typing import Any, Iterator

import gdb

# The compiler fills these in.
LAYOUT: dict[str, int] = {}
TYPES: list[str] = []
ELEMENT_TYPES: list[str] = []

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


def word_count(word: int) -> int:
    return load(header(word)) % (1 << LAYOUT["CLASS_SHIFT"]) >> LAYOUT["WORDS_SHIFT"]


def fields(word: int) -> list[int]:
    """The values in a record, a ratio, a complex number or a bundle."""
    return [load(header(word) + 8 + 8 * index) for index in range(word_count(word))]


def elements(word: int) -> int:
    return load(header(word) + LAYOUT["FIRST_ELEMENT"])


def table_entries(table: int) -> Iterator[tuple[int, int]]:
    """A table's first field is a vector of keys and values in turn, which is itself the key of each absent entry."""
    vector = load(header(table) + 8)
    first = elements(vector)
    words = memory(first, 8 * (load(first + LAYOUT["ELEMENT_COUNT"]) >> 2))
    return ((key, value) for key, value in struct.iter_unpack("<QQ", words) if key != vector)


def number_text(number: float, marker: str, is_marked: bool) -> str:
    digits, _, exponent = repr(number).partition("e")
    has_exponent = exponent or is_marked
    return f"{digits}{'' if '.' in digits else '.0'}{marker}{int(exponent or 0)}" if has_exponent else digits


def float_text(bits: int) -> str:
    is_common = bool(LAYOUT["IS_COMMON"])
    return number_text(struct.unpack("<d", struct.pack("<Q", bits))[0], "d" if is_common else "E", is_common)


def single_text(bits: int) -> str:
    """The fewest digits that give the same single float. A spelling that is rounded up may be too large for one."""
    number = struct.unpack("<f", struct.pack("<I", bits))[0]
    spellings = (float(f"{number:.{digits}g}") for digits in range(1, 10))
    shortest = next((near for near in spellings if array.array("f", [near])[0] == number), number)
    return number_text(shortest, "e", False)


def big_text(word: int) -> str:
    head = load(header(word))
    count, is_negative, is_outside = word_count(word), head >> 17 & 1, head >> 16 & 1
    if count > MOST_DIGITS:
        return "#<LARGE INTEGER>"
    digits = memory(load(header(word) + 8) if is_outside else header(word) + 8, 8 * count)
    return "-" * is_negative + str(int.from_bytes(digits, "little"))


def symbol_entry(word: int) -> int:
    machine = gdb.parse_and_eval("lisp60_machine")
    return load(int(machine) + LAYOUT["SYMBOLS"]) + (word >> 8) * LAYOUT["SYMBOL_SIZE"]


def symbol_name(word: int) -> str:
    name = symbol_entry(word) + LAYOUT["SYMBOL_NAME"]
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


class CommonSpelling(Spelling):
    """The same for Common Lisp. Its records are as `arrays/headers.lisp` and `types/` in its library make them."""

    def of(self, word: int, depth: int = 0) -> str:
        tag = word & 0xFF
        if tag in (LAYOUT["VECTOR"], LAYOUT["LONG_TEXT"]) or object_type(word) == "RECORD":
            self.left -= 1
            return "..." if depth > DEEPEST else self.container(word, depth + 1)
        if tag in (LAYOUT["RATIO"], LAYOUT["COMPLEX"], LAYOUT["BUNDLE"]):
            shown = [self.of(part, depth + 1) for part in fields(word)]
            opening = "#C(" if tag == LAYOUT["COMPLEX"] else "(VALUES "
            return "/".join(shown) if tag == LAYOUT["RATIO"] else opening + " ".join(shown) + ")"

        # An atom's text is short, but still counts as an element.
        atom = self.atom(word)
        self.left -= atom is not None
        return atom or super().of(word, depth)

    @staticmethod
    def atom(word: int) -> str | None:
        if word & 0xFFFF == LAYOUT["SINGLE"]:
            return single_text(word >> 32)
        if word & 0xFFFF == LAYOUT["CHARACTER"]:
            letter = chr(word >> 16)
            name = {" ": "Space", "\n": "Newline", "\t": "Tab"}.get(letter)
            return "#\\" + (name or (letter if letter.isprintable() else f"U+{word >> 16:04X}"))
        if word & 0xFF == LAYOUT["SYMBOL"] and word not in (LAYOUT["NIL"], LAYOUT["T"]):
            is_keyword = load(symbol_entry(word) + LAYOUT["SYMBOL_VALUE"]) == word
            return ":" * is_keyword + symbol_name(word)
        return None

    def container(self, word: int, depth: int) -> str:
        if object_type(word) != "RECORD":
            return self.run(word, 0, load(elements(word) + LAYOUT["ELEMENT_COUNT"]) >> 2, depth)
        kind, *slots = fields(word)
        if kind == LAYOUT["ARRAY_HEADER"]:
            return self.array(word, depth)
        if object_type(kind) != "RECORD":
            return f"#<{self.of(kind, depth)}>"

        # Only the layout of a structure has a description. An instance's values follow its slot 1, which
        # may hold another record that has taken them over.
        _, name, _, _, _, description, *_ = fields(kind)
        if description == LAYOUT["NIL"]:
            values = slots[1:] if slots[0] == LAYOUT["NIL"] else fields(slots[0])[2:]
            return "#<" + " ".join([symbol_name(name), *(self.of(value, depth) for value in values)]) + ">"
        if symbol_name(name) == "HASH-TABLE":
            return self.table(slots[0], depth)
        if fields(description)[-1] != LAYOUT["NIL"]:
            return f"#<{symbol_name(name)}>"

        shown, rest = [symbol_name(name)], fields(description)[4]
        while is_pair(rest) and self.left > 0:
            field, rest = parts(rest)
            shown.append(f":{symbol_name(fields(field)[1])} {self.of(slots[len(shown) - 1], depth)}")
        return "#S(" + " ".join(shown) + " ..." * is_pair(rest) + ")"

    def array(self, word: int, depth: int) -> str:
        own, start = fields(word), 0
        while object_type(word) == "RECORD":
            word, start = fields(word)[1], start + (fields(word)[2] >> 2)
        if own[3] != LAYOUT["NIL"]:
            return self.run(word, start, own[3] >> 2, depth)
        sizes = [size >> 2 for size in own[LAYOUT["FIRST_DIMENSION"] :]]
        return f"#{len(sizes)}A" + self.nested(word, start, sizes, depth)

    def run(self, vector: int, start: int, count: int, depth: int) -> str:
        """So many elements of a simple vector."""
        kind, shown = element_type(vector), range(start, start + min(count, self.most))
        ending = "..." * (count > self.most)
        if kind == "character":
            letters = "".join(chr(load(elements(vector) + 8 * index) >> 16) for index in shown)
            return '"' + letters.replace("\\", "\\\\").replace('"', '\\"').replace("\0", "\ufffd") + '"' + ending
        if kind == "bit":
            return "#*" + "".join(packed_text(vector, index) for index in shown) + ending
        return "#" + self.nested(vector, start, [count], depth)

    def nested(self, vector: int, start: int, sizes: list[int], depth: int) -> str:
        if not sizes and vector & 0xFF == LAYOUT["VECTOR"]:
            return self.of(load(elements(vector) + 8 * start), depth)
        self.left -= 1
        if not sizes:
            return packed_text(vector, start)

        shown = []
        for index in range(sizes[0]):
            if self.left <= 0:
                shown.append("...")
                break
            shown.append(self.nested(vector, start + index * math.prod(sizes[1:]), sizes[1:], depth))
        return "(" + " ".join(shown) + ")"


def element_type(vector: int) -> str:
    return ELEMENT_TYPES[load(header(vector)) >> LAYOUT["CLASS_SHIFT"]]


def packed_text(vector: int, index: int) -> str:
    """An element of a packed vector, whose width comes just before its elements."""
    kind, width = element_type(vector), load(elements(vector) - 8) >> 2
    bits = load(elements(vector) + index * width // 64 * 8) >> index * width % 64 & (1 << width) - 1
    if kind.endswith("float"):
        return float_text(bits) if width == 64 else single_text(bits)
    return str(bits - (bits >> width - 1 << width) if kind.startswith("(signed") else bits)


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
        return (CommonSpelling() if LAYOUT["IS_COMMON"] else Spelling()).of(word)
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
    """Leaves out the frames that only carry a call on: the runtime's, and those of the library's recursions.

    Of Common Lisp's library it shows only the functions that the program has called.
    """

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
        if LAYOUT["IS_COMMON"] and ((caller := frame.older()) is None or caller.find_sal().line == 0):
            return True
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
