"""Every difference from SBCL that is intended, with its reason.

Where it is practical SBCL is adapted, so that those cases are still compared. Otherwise a difference is excused,
though never one between compiled and interpreted code. Only first values are compared, and characters are compared as
texts of one character, because lisp60 has no others. No form takes `CAR` of `NIL`, which is an error in lisp60.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

from arguments import WRONG
from cases import Case
from systems import ERROR, Answer

# `adapt` hides a function of Common Lisp behind a new one.
ADAPTATIONS = """
; All floats are doubles, also those that are made from integers. There are no complex numbers.
(defun double (x) (if (integerp x) (coerce x 'double-float) x))
(adapt sin (x) (cl:sin (double x)))
(adapt cos (x) (cl:cos (double x)))
(adapt exp (x) (cl:exp (double x)))
(adapt atan (&rest all) (apply #'cl:atan (mapcar #'double all)))
(defun logarithm (x)
  (cond ((not (plusp x)) (error "not real"))
        ((> x most-positive-double-float) (+ (logarithm (ash x -512)) (* 512 (cl:log 2d0))))
        (t (cl:log (double x)))))
; There is no logarithm to the base 0, for which SBCL gives 0.
(adapt log (x &optional (base nil has-base)) (if has-base (/ (logarithm x) (logarithm base)) (logarithm x)))

; MAX is the manual's, which gives a float if any argument is one.
(adapt max (&rest all) (let ((most (apply #'cl:max all))) (if (some #'floatp all) (double most) most)))

; A quotient of floats may round up to an integer. SBCL then gives a remainder of the wrong sign, as for (MOD 1.7 0.1).
(defun cut (x y) (multiple-value-bind (whole left) (truncate x y) (values whole left (* (signum left) (signum y)))))
(adapt floor (x &optional (y 1)) (multiple-value-bind (whole left sign) (cut x y) (if (< sign 0) (1- whole) whole)))
(adapt ceiling (x &optional (y 1)) (multiple-value-bind (whole left sign) (cut x y) (if (> sign 0) (1+ whole) whole)))
(adapt mod (x y) (multiple-value-bind (whole left sign) (cut x y) (if (< sign 0) (+ left y) left)))

; The elements of an array start as NIL. SORT is stable.
(adapt make-array (size &key initial-element) (cl:make-array size :initial-element initial-element))
(adapt sort (&rest all) (apply #'stable-sort all))

; Keys compare by lisp60's EQUAL, for which 1 and 1.0 are the same, whatever :TEST says.
(defun exact (x) (typecase x (float (rational x)) (cons (cons (exact (car x)) (exact (cdr x)))) (t x)))
(defun same-key (x y) (equal (exact x) (exact y)))
(sb-ext:define-hash-table-test same-key (lambda (x) (sxhash (exact x))))
(adapt make-hash-table (&key test) (cl:make-hash-table :test 'same-key))

; A text is Unicode, which has no character for a surrogate.
(adapt code-char (code) (if (<= #xD800 code #xDFFF) (error "surrogate") (cl:code-char code)))

; LENGTH is the manual's, which is 0 for an atom that is no text or vector, and counts the pairs of a dotted list.
(adapt length (x) (typecase x (vector (cl:length x)) (cons (loop for nil on x count t)) (t 0)))

; PRIN1 and PRINT are the manual's, which write a text without its quotes. PRINC is another name for PRIN1, and so keeps
; the colon of a keyword.
(defun bare (x)
  (typecase x
    (keyword (format nil "~S" x))
    (cons (cons (bare (car x)) (bare (cdr x))))
    (simple-vector (map 'vector #'bare x))
    (t x)))
(adapt prin1 (x stream) (cl:princ (bare x) stream) x)
(adapt princ (x stream) (prin1 x stream))
(adapt print (x stream) (prin1 x stream) (terpri stream) x)
"""


@dataclass(frozen=True)
class Excuse:
    reason: str
    # A regular expression, which is searched for in the form with its arguments.
    form: str
    # Whether it accounts for the values of SBCL and of lisp60.
    fits: Callable[[str, str], bool] = lambda theirs, ours: True


def only_sbcl_fails(theirs: str, ours: str) -> bool:
    return theirs == ERROR


def only_lisp60_fails(theirs: str, ours: str) -> bool:
    return ours == ERROR


def both_fail(theirs: str, ours: str) -> bool:
    return theirs == ours == ERROR


def are_close(theirs: str, ours: str) -> bool:
    """Whether they are numbers, or texts of numbers, that differ in the last digit or two of a double at most."""
    try:
        return math.isclose(float(theirs.strip('"')), float(ours.strip('"')), rel_tol=2e-15)
    except ValueError:
        return False


def are_same_float(theirs: str, ours: str) -> bool:
    return are_close(theirs, ours) and float(theirs.strip('"')) == float(ours.strip('"'))


def differ_in_last_digit(theirs: str, ours: str) -> bool:
    return len(theirs) == len(ours) and are_close(theirs, ours)


def rounds_to_integer(theirs: str, ours: str) -> bool:
    return ours.endswith('."') and theirs != ERROR


def differ_in_padding(theirs: str, ours: str) -> bool:
    return re.sub("[ 0*é]", "", theirs) == re.sub("[ 0*é]", "", ours)


WRONG_VALUE = f"({'|'.join(map(re.escape, WRONG))})"
NO_NUMBER = r""" (NIL|T|'[A-Z]|:KEY|"|\((LIST|CONS|VECTOR))"""

EXCUSES = [
    Excuse(
        "a function that is never called is not checked, and MAPCAR may take its list first",
        rf"^\((MAPCAR|REMOVE-IF|REMOVE-IF-NOT|REDUCE) {WRONG_VALUE} |^\(SORT .* {WRONG_VALUE}( :KEY #'CAR)?\)$",
        only_sbcl_fails,
    ),
    Excuse("NTHCDR checks only the pairs that it passes", r"^\(NTHCDR 0 ", only_sbcl_fails),
    Excuse("so a store into NTH fails after its value is evaluated", r"\((SETF|INCF) \(NTH ", both_fail),
    Excuse("DOTIMES counts up to any number", r"\(DOTIMES \(\w (\(NOTE )?1\.5", only_sbcl_fails),
    Excuse("a comparison checks all of its arguments", rf"^\(/=.*{NO_NUMBER}", only_lisp60_fails),
    Excuse(
        "REMOVE-IF and REDUCE take only lists",
        r'^\((REMOVE-IF|REMOVE-IF-NOT|REDUCE) .*("ab"|\(VECTOR 1\))',
        only_lisp60_fails,
    ),
    Excuse("a text cannot be changed", r'^\(SORT "|^\(LET\*? \(\(X "ab"\).*\(SETF \(AREF', only_lisp60_fails),
    Excuse(
        "a logarithm may differ in its last digit: (LOG 1000.0 10.0) is 3.0", r"^\(LOG (\(EXPT|\S+ \S+\))", are_close
    ),
    Excuse(
        "letter case follows a later Unicode, counts circled letters and Roman numerals, and leaves title case alone",
        r"^\(STRING-(UP|DOWN)CASE (.*ǅ|\(CODE-CHAR (411|45[369]|498|612|642|85[4-7]\d|9(39|4[0-4])\d)\))",
    ),
    Excuse(
        "the reader is that of LISP 1.5, with its own numbers, dots and escapes, and with no bars or #'",
        r"""^\(READ-FROM-STRING "\s*(5\.|1Q|1\.0d0|1/2|a\.b|\|a b\||#'a|\\"a\\\\nb\\")( |")""",
    ),
    Excuse(
        "READ with no more than a stream gives the manual's EOF at the end", r'""\)\) \(READ S\)\)$', only_sbcl_fails
    ),
    Excuse("#( starts a vector in data, but not in source", r"\(LOAD .*\(VECTOR", only_lisp60_fails),
    Excuse("a float prints as in LISP 1.5, with E and at other sizes", r'^\(FORMAT NIL "~A" -?\d+\.', are_same_float),
    Excuse("~F prints an integer exactly, and SBCL as a single float", r'^\(FORMAT NIL "[^"]*F"( .*)? -?\d{8,}[ )]'),
    Excuse(
        "~F may differ in the last digit that a double has",
        r'F" -?(\d{13,}\.\d+|\d\.\d+E\d\d)\)$',
        differ_in_last_digit,
    ),
    Excuse(
        "~D and ~F pad anything on the left. SBCL's ~D pads only integers, and its ~F pads a non-number on the right",
        rf'^\(FORMAT NIL ("[^"]*[DdF](\|~VA)?".*{NO_NUMBER}|"[^"]*[Dd](\|~VA)?".* -?\d+\.\d)',
        differ_in_padding,
    ),
    Excuse(
        "a superseded file keeps its content after an abort, where SBCL removes it",
        r":SUPERSEDE.*(THROW|:ABORT)",
        lambda theirs, ours: theirs.replace("NIL", '"old"') == ours,
    ),
    Excuse(
        "what was appended stays after an abort",
        r":APPEND.*THROW",
        lambda theirs, ours: (theirs, ours) == ('"old"', '"oldnew"'),
    ),
    Excuse(
        "~wF always rounds a half up and carries into the units, where SBCL sometimes does not",
        r'"~\d+@?F" -?(\d+\.5|(0|9+)\.9\d*)\)$',
        rounds_to_integer,
    ),
    Excuse(
        "~wF rounds to the width, where SBCL overflows it to avoid a carry",
        r'"~\d+@?F" -?9+\.[5-9]\d*\)$',
        rounds_to_integer,
    ),
    Excuse("SBCL overflows on the way to a remainder", r"^\((FLOOR|CEILING|ROUND|MOD) .*E308", only_sbcl_fails),
    Excuse("a comparison takes two numbers at least", r"^\(/= [^ ]*\)$|^\(/= \([^()]*\)\)$", only_lisp60_fails),
    Excuse("binding a standard stream redirects nothing, and draws a warning", r"\(\*STANDARD-INPUT\* "),
    Excuse("there are no ratios", r"\(EXPT 10 \(\* 100 -1\)", only_lisp60_fails),
    Excuse("STRING-TRIM checks all of its characters", r"^\(STRING-TRIM \((LIST|CONS|VECTOR) 1", only_lisp60_fails),
    Excuse("a V takes only a count, a character or NIL", rf'^\(FORMAT NIL "~VD.* {WRONG_VALUE}[ )]', only_lisp60_fails),
    Excuse("a file is not made for reading", r":INPUT :IF-DOES-NOT-EXIST :CREATE", only_lisp60_fails),
]


def excuse(case: Case, theirs: Answer, ours: Answer) -> str | None:
    """The reason why these answers may differ, if there is one."""
    for known in EXCUSES:
        if re.search(known.form, str(case), re.DOTALL) and known.fits(theirs.value, ours.value):
            return known.reason
    return None
