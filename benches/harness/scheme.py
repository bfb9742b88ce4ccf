"""Translates a benchmark program into Chez Scheme, keeping generic arithmetic and type checks.

Tests become Scheme booleans, and PROG becomes tail calls that pass its variables along.
"""

from .forms import CXR, NUMBER, Form, call, defined, show, variables

SAME = "CONS LIST ADD1 SUB1 REMAINDER LOGAND SQRT APPEND REVERSE LENGTH"
VALUES = {name: name.lower() for name in SAME.split()} | {
    "PLUS": "+",
    "DIFFERENCE": "-",
    "TIMES": "*",
    "QUOTIENT": "divide",
    "RPLACA": "set-car!",
    "RPLACD": "set-cdr!",
}
TESTS = {
    "ATOM": "atom?",
    "EQ": "eq?",
    "EQUAL": "equal?",
    "NULL": "null?",
    "ZEROP": "zero?",
    "LESSP": "<",
    "GREATERP": ">",
    "MEMBER": "member",
}

PROGRAM = """\
(import (chezscheme))
(define (divide a b) (if (or (flonum? a) (flonum? b)) (/ a b) (quotient a b)))
{definitions}
(define (now) (let ((t (current-time))) (+ (time-second t) (/ (time-nanosecond t) 1e9))))
(let* ((input (read)) (start (now)) (value {main}) (end (now)))
  (printf "~a~%~,6f~%" value (- end start)))
"""


def translate(forms: list[Form]) -> str:
    """A whole program, which prints its value and then the seconds that it took."""
    scheme = Scheme(defined(forms))
    return PROGRAM.format(definitions="\n".join(map(scheme.value, forms[:-1])), main=scheme.value(forms[-1]))


class Scheme:
    def __init__(self, functions: set[Form]) -> None:
        self.functions = functions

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
                name, parameters, body = rest
                code = self.prog(body, parameters) if body[0] == "PROG" else self.value(body)
                return call("define", call(f"f-{name}", *variables(parameters)), code)
            case "LAMBDA":
                return call("lambda", call(*variables(rest[0])), self.value(rest[1]))
            case "FUNCTION":
                return self.value(rest[0])
            case "COND":
                return call("cond", *(call(self.test(arm[0]), self.value(arm[1])) for arm in rest), "(else '())")
            case "AND":
                return call("if", self.test(form[:-1]), self.value(rest[-1]), "'()")
            case "OR":
                return call("if", self.test(form[:-1]), "'T", self.value(rest[-1]))
            case "READ":
                return "input"
            case _ if head in self.functions:
                return call(f"f-{head}", *map(self.value, rest))
            case _ if head == "NOT" or head in TESTS:
                return call("if", self.test(form), "'T", "'()")
            case "ASSOC":
                return call("or", call("assoc", *map(self.value, rest)), "'()")
            case "MAPCAR":
                return call("map", *map(self.value, rest[::-1]))
            case _:
                return call(head.lower() if CXR.match(head) else VALUES.get(head, f"v-{head}"), *map(self.value, rest))

    def prog(self, form: Form, parameters: Form) -> str:
        state, body = variables(parameters) + variables(form[1]), list(form[2:])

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
                case "SETQ":
                    return f"(let ((v-{first[1]} {self.value(first[2])})) {run(rest)})"
                case "COND":
                    arms = (call(self.test(arm[0]), run([arm[1], *rest])) for arm in first[1:])
                    return call("cond", *arms, call("else", run(rest)))
                case _:
                    return call("begin", self.value(first), run(rest))

        labels = (
            call(f"go-{label}", call("lambda", call(*state), run(body[index + 1 :])))
            for index, label in enumerate(body)
            if isinstance(label, str)
        )
        empty = call(*(f"({name} '())" for name in variables(form[1])))
        return call("letrec", call(*labels), call("let", empty, run(body)))
