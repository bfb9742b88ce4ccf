"""The subset of LISP that the benchmark programs use, as nested lists of strings."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from .process import Failure

Form: TypeAlias = "str | list[Form]"

CXR = re.compile(r"C[AD]{1,4}R$")
NUMBER = re.compile(r"-?\d+(\.\d+)?$")


@dataclass(frozen=True)
class Source:
    """A program, with what the peers must be told about its variables. lisp60 works that out for itself."""

    # Each DEFUN, by the name that it defines.
    functions: dict[str, Form]
    # The dimensions of each array.
    arrays: dict[str, list[int]]
    # From `; global:`, the variables that are assigned and never bound.
    globals: list[str]
    # From `; special:`, the variables that one function binds and another uses.
    specials: list[str]
    # The last form, which calls READ once.
    main: Form


def parse(text: str) -> Source:
    def declared(kind: str) -> list[str]:
        return [name for line in re.findall(rf"^; {kind}: (.*)", text, re.MULTILINE) for name in line.split()]

    *definitions, main = read(text)
    functions: dict[str, Form] = {}
    arrays: dict[str, list[int]] = {}
    for form in definitions:
        match form:
            case ["DEFUN", str(name), *_]:
                functions[name] = form
            case ["ARRAY", ["QUOTE", list(declarations)]]:
                arrays |= {show(each[0]): [int(show(size)) for size in each[1]] for each in declarations}
            case _:
                raise Failure(f"only DEFUN and ARRAY may come before a program's last form, not {show(form)}")
    return Source(functions, arrays, declared("global"), declared("special"), main)


def read(text: str) -> list[Form]:
    tokens: list[str] = re.findall(r"[()']|[^\s()']+", re.sub(r";.*", "", text))[::-1]

    def form() -> Form:
        token = tokens.pop()
        if token == "'":
            return ["QUOTE", form()]
        if token != "(":
            return token
        items = []
        while tokens[-1] != ")":
            items.append(form())
        tokens.pop()
        return items

    forms = []
    while tokens:
        forms.append(form())
    return forms


def let_as_lambda(form: Form) -> Form:
    bindings, body = form[1], form[2:]
    return [["LAMBDA", [binding[0] for binding in bindings], *body], *(binding[1] for binding in bindings)]


def call(*parts: str) -> str:
    return "(" + " ".join(parts) + ")"


def show(datum: Form, nil: str = "NIL") -> str:
    if isinstance(datum, list):
        return call(*(show(item, nil) for item in datum))
    return nil if datum == "NIL" else datum


def variables(names: Iterable[Form]) -> list[str]:
    """Prefixes keep a program's variables (`v-`), functions (`f-`) and arrays (`a-`) apart from the peer's names."""
    return [f"v-{name}" for name in names]
