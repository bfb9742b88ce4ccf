(ARRAY '((ALPHA (7 10) LIST) (BETA (3 4 5) LIST) (ROW (2) LIST)))
(ALPHA 'SET '(A B C) 3 4)                                ; => (A B C)
(BETA 'SET (LIST 'LAST) 2 3 4)                           ; => (LAST)
(RECLAIM)                                                ; => NIL
(LIST (ALPHA 3 4) (ALPHA 4 3) (BETA 2 3 4) (BETA 0 0 0)) ; => ((A B C) NIL (LAST) NIL)
(ROW 'SET 'B 1)                                          ; => B
(MAPCAR '(0 1) 'ROW)                                     ; => (NIL B)
(ROW 2)
; error: 2 is not an index of the array ROW
