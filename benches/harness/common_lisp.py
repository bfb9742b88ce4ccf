"""Translates a benchmark program into Common Lisp, keeping generic arithmetic and type checks."""

import re

from .forms import CXR, NUMBER, Form, Source, call, let_as_lambda, parse, show, variables
from .programs import Program

SAME = """ATOM EQ EQUAL NULL NOT AND OR IF PROGN SETQ GO RETURN FUNCALL CONS LIST RPLACA RPLACD APPEND NCONC REVERSE
    LENGTH GET GENSYM ZEROP MINUSP NUMBERP MAX MIN ABS SQRT EXPT LOGAND LOGXOR"""
NAMES = {name: name.lower() for name in SAME.split()} | {
    "PLUS": "+",
    "DIFFERENCE": "-",
    "MINUS": "-",
    "TIMES": "*",
    "QUOTIENT": "divide",
    "REMAINDER": "rem",
    "ADD1": "1+",
    "SUB1": "1-",
    "LESSP": "<",
    "GREATERP": ">",
    "LOGOR": "logior",
    "LEFTSHIFT": "ash",
    "FIX": "fix",
    "FLOAT": "to-double",
    "PUTPROP": "put",
    "PRINT": "print-line",
}

POLICY = "(declaim (optimize (speed 3) (safety 1) (debug 0)) (sb-ext:muffle-conditions t))\n"

# *standard-output* is flushed at every line, so the program prints to a stream with a full buffer.
OUTPUT = "(defvar *output*)\n"

# What a translation calls where Common Lisp has no such function.
HELPERS = """\
(declaim (inline divide fix to-double put))
(defun divide (a b) (if (and (integerp a) (integerp b)) (values (truncate a b)) (/ a b)))
(defun fix (number) (values (truncate number)))
(defun to-double (number) (coerce number 'double-float))
(defun put (symbol value indicator) (setf (get symbol indicator) value))
(defun print-line (value) (princ value *output*) (terpri *output*) value)
"""

# Prints the value of (answer input), and then the seconds that it took.
TIMER = """
(defun now () (multiple-value-bind (s us) (sb-ext:get-time-of-day) (+ s (/ us 1d6))))
(defun benchmark ()
  (let ((*print-pretty* nil) (*output* (sb-sys:make-fd-stream 1 :output t :buffering :full :external-format :latin-1)))
    (let* ((input (read)) (start (now)) (value (answer input)) (end (now)))
      (format *output* "~a~%~,6f~%" value (- end start))
      (finish-output *output*))))
"""


def support(program: Program) -> str:
    """What must come before the definitions."""
    return POLICY + OUTPUT + (HELPERS if program.is_translated else "")


def definitions(program: Program) -> str:
    """The program in Common Lisp, with its last form as the function `answer` of the input."""
    if program.is_translated:
        return translate(parse(program.text))
    if (own := program.path.with_suffix(".cl")).exists():
        return own.read_text()
    text, last_line = program.text.rstrip().rsplit("\n", 1)
    # A program of the `common` dialect prints its value itself.
    form = re.sub(r'^\(format t "~a~%" (.*)\)$', r"\1", last_line)
    return f"{text}\n(defun answer (input) {re.sub(r'[(]READ[)]', 'input', form, flags=re.IGNORECASE)})"


def translate(source: Source) -> str:
    lines = [f"(sb-ext:defglobal {name} nil)" for name in variables(source.globals)]
    lines += [f"(defvar {name} nil)" for name in variables(source.specials)]

    # ARRAY states a shape, so SBCL is told it too. The elements may be of any type.
    for name, dimensions in source.arrays.items():
        shape = call(*map(str, dimensions))
        lines.append(f"(declaim (type (simple-array t {shape}) a-{name}))")
        lines.append(f"(sb-ext:defglobal a-{name} (make-array '{shape} :initial-element nil))")

    lines += [expression(form, source) for form in source.functions.values()]
    return "\n".join([*lines, f"(defun answer (input) {expression(source.main, source)})"])


def expression(form: Form, source: Source) -> str:
    def each(forms: Form) -> list[str]:
        return [expression(item, source) for item in forms]

    if isinstance(form, str):
        return form if form in ("T", "NIL") or NUMBER.match(form) else f"v-{form}"
    head, rest = form[0], form[1:]
    match head:
        case list():
            return call(*each(form))
        case "QUOTE":
            return "'" + show(rest[0])
        case "DEFUN":
            return call("defun", f"f-{rest[0]}", call(*variables(rest[1])), *each(rest[2:]))
        case "LAMBDA" | "PROG":
            return call(head.lower(), call(*variables(rest[0])), *each(rest[1:]))
        case "LET":
            return expression(let_as_lambda(form), source)
        case "FUNCTION":
            return f"#'f-{rest[0]}" if isinstance(rest[0], str) else expression(rest[0], source)
        case "COND":
            return call("cond", *(call(*each(clause)) for clause in rest))
        case "READ":
            return "input"
        case _ if head in source.functions:
            return call(f"f-{head}", *each(rest))
        case _ if head in source.arrays and rest[0] == ["QUOTE", "SET"]:
            return call("setf", call("aref", f"a-{head}", *each(rest[2:])), expression(rest[1], source))
        case _ if head in source.arrays:
            return call("aref", f"a-{head}", *each(rest))
        case "ASSOC" | "MEMBER":
            return call(head.lower(), *each(rest), ":test #'equal")
        case "MAPCAR":
            return call("mapcar", *each(rest[::-1]))
        case _ if head in NAMES or CXR.match(head):
            return call(NAMES.get(head, head.lower()), *each(rest))
        case _:
            return call("funcall", f"(the function v-{head})", *each(rest))
