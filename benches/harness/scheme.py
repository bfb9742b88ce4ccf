"""Translates a benchmark program into Chez Scheme, keeping generic arithmetic and type checks.

Tests become Scheme booleans, and PROG becomes tail calls that pass its variables along. For that, a program keeps to
these rules:

- A PROG is the whole body of a DEFUN. GO and RETURN are its statements, or stand in a COND that is one.
- A closure made in a PROG does not depend on a later assignment to the PROG's variables.
- Nothing depends on the order in which a call's arguments are evaluated.
- Nothing uses the value of RPLACA, RPLACD or a store into an array. OR gives T unless it reaches its last operand.
- GET and PUTPROP are given symbols other than NIL.
"""

from collections.abc import Iterable
from math import prod

from .forms import CXR, NUMBER, Form, Source, call, let_as_lambda, show, variables

SAME = "CONS LIST APPEND REVERSE LENGTH GENSYM ADD1 SUB1 REMAINDER MAX MIN ABS SQRT EXPT LOGAND LOGOR LOGXOR"
VALUES = {name: name.lower() for name in SAME.split()} | {
    "PLUS": "+",
    "DIFFERENCE": "-",
    "MINUS": "-",
    "TIMES": "*",
    "QUOTIENT": "divide",
    "RPLACA": "set-car!",
    "RPLACD": "set-cdr!",
    "NCONC": "append!",
    "LEFTSHIFT": "ash",
    "FIX": "fix",
    "FLOAT": "inexact",
    "PROGN": "begin",
    "MAPCAR": "map-in-order",
    "PUTPROP": "put",
    "PRINT": "print-line",
}
TESTS = {
    "ATOM": "atom?",
    "EQ": "eq?",
    "EQUAL": "equal?",
    "NULL": "null?",
    "ZEROP": "zero?",
    "MINUSP": "negative?",
    "NUMBERP": "number?",
    "LESSP": "<",
    "GREATERP": ">",
    "MEMBER": "member",
}

# Chez Scheme's `map` does not promise to go from left to right, as MAPCAR does. The output has a full buffer.
PROGRAM = """\
(import (chezscheme))
(define (divide a b) (if (or (flonum? a) (flonum? b)) (/ a b) (quotient a b)))
(define (fix number) (exact (truncate number)))
(define (map-in-order items f)
  (if (null? items) '() (let ([first (f (car items))]) (cons first (map-in-order (cdr items) f)))))
(define (put symbol value indicator) (putprop symbol indicator value) value)
(define output (standard-output-port (buffer-mode block) (make-transcoder (latin-1-codec))))
(define (print-line value) (display value output) (newline output) value)
{definitions}
(define (now) (let ((t (current-time))) (+ (time-second t) (/ (time-nanosecond t) 1e9))))
(let* ((input (read)) (start (now)) (value {main}) (end (now)))
  (fprintf output "~a~%~,6f~%" value (- end start))
  (flush-output-port output))
"""


def translate(source: Source) -> str:
    """A whole program, which prints its value and then the seconds that it took."""
    scheme = Scheme(source)
    definitions = [
        *(f"(define v-{name} '())" for name in scheme.free),
        *(f"(define a-{name} (make-vector {prod(dimensions)} '()))" for name, dimensions in source.arrays.items()),
        *map(scheme.value, source.functions.values()),
    ]
    return PROGRAM.format(definitions="\n".join(definitions), main=scheme.value(source.main))


class Scheme:
    def __init__(self, source: Source) -> None:
        self.functions = source.functions
        self.arrays = source.arrays
        # Each of these is one variable of the whole Scheme program.
        self.free = source.globals + source.specials

    def test(self, form: Form) -> str:
        match form:
            case "T":
                return "#t"
            case ["AND" | "OR" | "NOT" as head, *rest]:
                return call(head.lower(), *map(self.test, rest))
            case [str(head), *rest] if head in TESTS and head not in self.functions:
                return call(TESTS[head], *map(self.value, rest))
            case _:
                return f"(not (null? {self.value(form)}))"

    def value(self, form: Form) -> str:
        if isinstance(form, str):
            return {"T": "'T", "NIL": "'()"}.get(form) or (form if NUMBER.match(form) else f"v-{form}")
        head, rest = form[0], form[1:]
        match head:
            case list():
                return call(*map(self.value, form))
            case "QUOTE":
                return "'" + show(rest[0], "()")
            case "DEFUN":
                return call("define", f"f-{rest[0]}", self.function(rest[1], rest[2:]))
            case "LAMBDA":
                return self.function(rest[0], rest[1:])
            case "LET":
                return self.value(let_as_lambda(form))
            case "FUNCTION":
                return f"f-{rest[0]}" if isinstance(rest[0], str) else self.value(rest[0])
            case "FUNCALL":
                return call(*map(self.value, rest))
            case "SETQ":
                return f"(begin (set! v-{rest[0]} {self.value(rest[1])}) v-{rest[0]})"
            case "COND":
                arms = (call(self.test(arm[0]), *map(self.value, arm[1:])) for arm in rest)
                return call("cond", *arms, "(else '())")
            case "IF":
                otherwise = rest[2] if len(rest) > 2 else "NIL"
                return call("if", self.test(rest[0]), self.value(rest[1]), self.value(otherwise))
            case "AND":
                return call("if", self.test(form[:-1]), self.value(rest[-1]), "'()")
            case "OR":
                return call("if", self.test(form[:-1]), "'T", self.value(rest[-1]))
            case "READ":
                return "input"
            case _ if head in self.functions:
                return call(f"f-{head}", *map(self.value, rest))
            case _ if head in self.arrays and rest[0] == ["QUOTE", "SET"]:
                return call("vector-set!", f"a-{head}", self.index(head, rest[2:]), self.value(rest[1]))
            case _ if head in self.arrays:
                return call("vector-ref", f"a-{head}", self.index(head, rest))
            case _ if head == "NOT" or head in TESTS:
                return call("if", self.test(form), "'T", "'()")
            case "ASSOC":
                return call("or", call("assoc", *map(self.value, rest)), "'()")
            case "GET":
                return call("getprop", *map(self.value, rest), "'()")
            case _:
                return call(head.lower() if CXR.match(head) else VALUES.get(head, f"v-{head}"), *map(self.value, rest))

    def index(self, array: str, subscripts: Form) -> str:
        """An array is one vector, row after row. Only the index as a whole is checked."""
        index = self.value(subscripts[0])
        for size, subscript in zip(self.arrays[array][1:], subscripts[1:], strict=True):
            index = f"(fx+ (fx* {index} {size}) {self.value(subscript)})"
        return index

    def function(self, parameters: Form, body: Form) -> str:
        code = self.prog(body[0], parameters) if body[0][0] == "PROG" else call("begin", *map(self.value, body))
        return call("lambda", call(*self.receivers(parameters)), self.rebinding(parameters, code))

    def receivers(self, names: Iterable[Form]) -> list[str]:
        """What a binding's value arrives in. For a special variable that is `new-`, from which `rebinding` takes it."""
        return [f"new-{name}" if name in self.free else f"v-{name}" for name in names]

    def rebinding(self, names: Iterable[Form], code: str) -> str:
        """Saves, sets and restores the special ones around `code`. Nothing escapes, so `fluid-let` would be waste."""
        specials = [name for name in names if name in self.free]
        if not specials:
            return code
        save = (f"(old-{name} v-{name})" for name in specials)
        enter = (f"(set! v-{name} new-{name})" for name in specials)
        restore = (f"(set! v-{name} old-{name})" for name in specials)
        return call("let", call(*save), *enter, call("let", f"((result {code}))", *restore, "result"))

    def prog(self, form: Form, parameters: Form) -> str:
        state = variables([name for name in [*parameters, *form[1]] if name not in self.free])
        body = list(form[2:])

        def run(statements: list[Form]) -> str:
            if not statements:
                return "'()"
            first, rest = statements[0], statements[1:]
            if isinstance(first, str):
                return call(f"go-{first}", *state)
            match first[0]:
                case "GO":
                    return call(f"go-{first[1]}", *state)
                case "RETURN":
                    return self.value(first[1])
                case "SETQ" if first[1] not in self.free:
                    return f"(let ((v-{first[1]} {self.value(first[2])})) {run(rest)})"
                case "COND":
                    arms = (call(self.test(arm[0]), run([*arm[1:], *rest])) for arm in first[1:])
                    return call("cond", *arms, call("else", run(rest)))
                case _:
                    return call("begin", self.value(first), run(rest))

        labels = (
            call(f"go-{label}", call("lambda", call(*state), run(body[index + 1 :])))
            for index, label in enumerate(body)
            if isinstance(label, str)
        )
        empty = call(*(f"({name} '())" for name in self.receivers(form[1])))
        return call("letrec", call(*labels), call("let", empty, self.rebinding(form[1], run(body))))
