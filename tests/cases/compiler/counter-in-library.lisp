; The counter stops at the first pair past its limit, also inside a library function that builds a list.
(DEFUN JOIN (X) (COUNT 2) (APPEND X NIL))
(ERRORSET '(JOIN '(A B C D E F)) NIL NIL) ; => NIL
(SPEAK) ; => 3
