"""The subset of LISP that the benchmark programs use, as nested lists of strings."""

import re
from typing import TypeAlias

Form: TypeAlias = "str | list[Form]"

CXR = re.compile(r"C[AD]{1,4}R$")
NUMBER = re.compile(r"-?\d+(\.\d+)?$")


def parse(text: str) -> list[Form]:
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


def defined(forms: list[Form]) -> set[Form]:
    """The names of a program's functions. Every form but the last is a DEFUN."""
    return {form[1] for form in forms[:-1]}


def call(*parts: str) -> str:
    return "(" + " ".join(parts) + ")"


def show(datum: Form, nil: str) -> str:
    if isinstance(datum, list):
        return call(*(show(item, nil) for item in datum))
    return nil if datum == "NIL" else datum


def variables(names: Form) -> list[str]:
    """Prefixes keep a program's variables (`v-`) and functions (`f-`) apart from the peer's own names."""
    return [f"v-{name}" for name in names]
