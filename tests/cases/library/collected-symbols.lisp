; A collection frees only the symbols and texts that nothing could show again.
(DEFUN SPELLING () (CAR (GET 'WORD 'PNAME)))
(PROGN (PUTPROP (SPELLING) 1 'SEEN) (RECLAIM) (GET (SPELLING) 'SEEN)) ; => 1

; A new symbol takes the place of a freed one, but not its place in OBLIST.
(NULL (LIST (GENSYM) (GENSYM) (GENSYM))) ; => NIL
(PROGN (IMPLODE '(Z A)) (RECLAIM) (IMPLODE '(Z B)) (CAR (REVERSE (OBLIST)))) ; => ZB
