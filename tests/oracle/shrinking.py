"""Making a random program smaller while it still shows a fault."""

import re
import time
from collections.abc import Callable

from programs import CONSTANTS, Form, Program

WORD = re.compile(r"[a-z][a-z0-9-]*")
# How many of the expressions within one are tried in its place.
MOST_INNER = 4


def replacements(form: Form) -> list[Form]:
    """What may stand for `form`: a constant, or an expression within it that uses no name that it binds."""
    if form.kind is None:
        return []
    inner = [
        other
        for other in form.inner()
        if form.kind in (other.kind, "effect")
        and other.kind is not None
        and (other.visible - form.visible).isdisjoint(WORD.findall(str(other)))
    ]
    inner.sort(key=lambda other: -len(str(other)))
    constant = Form([CONSTANTS[form.kind][0]])
    return [other for other in [constant, *inner[:MOST_INNER]] if len(str(other)) < len(str(form))]


def shrink(program: Program, still_fails: Callable[[], bool], seconds: float) -> None:
    """Changes `program` in place, for at most about `seconds`."""
    deadline = time.monotonic() + seconds

    def simplify(form: Form) -> None:
        for replacement in replacements(form):
            if time.monotonic() > deadline:
                return
            parts, form.parts = form.parts, replacement.parts
            if still_fails():
                return simplify(form)
            form.parts = parts
        for part in form.parts:
            if isinstance(part, Form):
                simplify(part)

    before = ""
    while before != str(program):
        before = str(program)
        for form in reversed(program.forms()):
            if any(form is used for used in program.forms()):
                simplify(form)
