; NIL does not name the temporary that holds the subject of SELECT.
(SELECT (FUNCTION ADD1) (1 'ONE) (NIL 1))
; error: undefined function NIL
