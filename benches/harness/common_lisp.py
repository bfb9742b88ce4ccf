"""Translates a benchmark program into Common Lisp, keeping generic arithmetic and type checks."""

from .forms import CXR, NUMBER, Form, call, defined, show, variables

SAME = "ZEROP ATOM EQ EQUAL NULL NOT CONS LIST RPLACA RPLACD AND OR LOGAND SQRT APPEND REVERSE LENGTH SETQ GO RETURN"
NAMES = {name: name.lower() for name in SAME.split()} | {
    "PLUS": "+",
    "DIFFERENCE": "-",
    "TIMES": "*",
    "QUOTIENT": "divide",
    "REMAINDER": "rem",
    "ADD1": "1+",
    "SUB1": "1-",
    "LESSP": "<",
    "GREATERP": ">",
}

PRELUDE = """\
(declaim (optimize (speed 3) (safety 1) (debug 0)) (sb-ext:muffle-conditions t) (inline divide))
(defun divide (a b) (if (and (integerp a) (integerp b)) (values (truncate a b)) (/ a b)))
"""

# Prints the value of (main input), and then the seconds that it took.
TIMER = """
(defun now () (multiple-value-bind (s us) (sb-ext:get-time-of-day) (+ s (/ us 1d6))))
(defun benchmark ()
  (let* ((input (read)) (start (now)) (value (main input)) (end (now)) (*print-pretty* nil))
    (format t "~a~%~,6f~%" value (- end start))))
"""


def translate(forms: list[Form]) -> str:
    """The program's definitions, and its last form as the function `main` of the input."""
    functions = defined(forms)
    definitions = [expression(form, functions) for form in forms[:-1]]
    return "\n".join([*definitions, f"(defun main (input) {expression(forms[-1], functions)})"])


def expression(form: Form, functions: set[Form]) -> str:
    def each(forms: Form) -> list[str]:
        return [expression(item, functions) for item in forms]

    if isinstance(form, str):
        return form if form in ("T", "NIL") or NUMBER.match(form) else f"v-{form}"
    head, rest = form[0], form[1:]
    match head:
        case list():
            return call(*each(form))
        case "QUOTE":
            return "'" + show(rest[0], "NIL")
        case "DEFUN":
            return call("defun", f"f-{rest[0]}", call(*variables(rest[1])), *each(rest[2:]))
        case "LAMBDA" | "PROG":
            return call(head.lower(), call(*variables(rest[0])), *each(rest[1:]))
        case "FUNCTION":
            return expression(rest[0], functions)
        case "COND":
            return call("cond", *(call(*each(clause)) for clause in rest))
        case "READ":
            return "input"
        case _ if head in functions:
            return call(f"f-{head}", *each(rest))
        case "ASSOC" | "MEMBER":
            return call(head.lower(), *each(rest), ":test #'equal")
        case "MAPCAR":
            return call("mapcar", *each(rest[::-1]))
        case _ if head in NAMES or CXR.match(head):
            return call(NAMES.get(head, head.lower()), *each(rest))
        case _:
            return call("funcall", f"(the function v-{head})", *each(rest))
