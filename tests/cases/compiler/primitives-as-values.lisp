; A primitive keeps its effect however it is reached. Nothing here calls COUNT or SPEAK by name.
(DEFUN PAIRS (N) (IF (ZEROP N) NIL (CONS N (PAIRS (SUB1 N)))))
(DEFUN METER (START READING N) (START 100) (PAIRS N) (READING NIL))
(METER COUNT SPEAK 7) ; => 7
(METER COUNT SPEAK 101) ; error: the cons counter has passed its limit
