; A function of the library that has been compiled by itself still counts its pairs if what it calls starts the counter.
; stress: no
; stdin: (COUNT 100)
(DEFUN OBEY (X) (IF (EQ X 'START) (EVAL (READ))))
(DEFUN MAPPED (L) (EVAL (LIST 'MAPCAR (LIST 'QUOTE L) ''OBEY)))
(DEFUN MANY (N) (IF (ZEROP N) NIL (CONS N (MANY (SUB1 N)))))
(LET ((L (MANY 100))) (DOTIMES (I 5000) (MAPPED L)))   ; => NIL
(PROGN (MAPPED '(A START B)) (SPEAK))                  ; => 3
