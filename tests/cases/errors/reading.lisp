; stdin: (A . B C) (UNFINISHED
(ERRORSET '(READ) NIL NIL NIL) ; => NIL
(READ)
; error: cannot READ
